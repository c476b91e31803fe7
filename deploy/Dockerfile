# From the repository's root: docker build -f deploy/Dockerfile -t fishweir .
FROM python:3.12-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY schemas schemas
COPY ingest ingest
COPY estimators estimators
COPY service service
RUN python -m venv /opt/fishweir && /opt/fishweir/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home fishweir && install -d -o fishweir -m 700 /study /backups
COPY --from=build /opt/fishweir /opt/fishweir
ENV PATH=/opt/fishweir/bin:$PATH
USER 10001
WORKDIR /study
VOLUME ["/study", "/backups"]
EXPOSE 8000
HEALTHCHECK --start-period=5m CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/healthz', trust_env=False).raise_for_status()"]
ENTRYPOINT ["fishweir"]
CMD ["serve", "--host", "0.0.0.0"]
