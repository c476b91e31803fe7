"""The templates and scripts that the pages and the report share."""

from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

HERE = Path(__file__).parent
PLOTLY = files("plotly") / "package_data" / "plotly.min.js"
TEMPLATES = Environment(loader=FileSystemLoader(HERE / "templates"), autoescape=True)
