"""The formats that fishweir reads. A new one is one file and one line in `FORMATS`."""

from collections.abc import Sequence

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.formats import (
    actel,
    ats,
    bare_codes,
    biologic,
    cabled,
    device_manager,
    etn,
    etn_animals,
    etn_tables,
    fathom,
    fs1001m,
    glatos,
    glatos_receivers,
    glatos_workbook,
    hpr,
    imos,
    imos_tables,
    innovasea_tags,
    is1001,
    oregon_hdx,
    oregon_orsr,
    otn,
    otn_deployments,
    otn_tagging,
    ptagis_csv,
    ptagis_m5,
    ptagis_minimon,
    relayed,
    sources,
    tables,
    thelma,
    vr100,
    vue,
    vue_events,
)
from fishweir.ingest.formats.layout import Format, Layout
from fishweir.ingest.formats.unknown import why_unknown
from fishweir.schemas.errors import UnknownFormat
from fishweir.schemas.settings.sources import SourceMapping

# The first that fits wins. Wrappers of readers' lines stand before the readers, and loose rules stand last.
FORMATS: tuple[Format, ...] = (
    relayed.FORMAT,
    ptagis_m5.FORMAT,
    vr100.FORMAT,
    vue.FORMAT,
    vue_events.FORMAT,
    fathom.FORMAT,
    glatos.FORMAT,
    glatos_workbook.FORMAT,
    glatos_receivers.FORMAT,
    otn.FORMAT,
    otn_tagging.FORMAT,
    otn_deployments.FORMAT,
    etn.FORMAT,
    etn_animals.FORMAT,
    etn_tables.DEPLOYMENTS,
    etn_tables.TAGS,
    imos.FORMAT,
    imos_tables.RECEIVERS,
    imos_tables.TRANSMITTERS,
    innovasea_tags.FORMAT,
    actel.DETECTIONS,
    actel.BIOMETRICS,
    actel.DEPLOYMENTS,
    actel.SPATIAL,
    thelma.FORMAT,
    ats.FORMAT,
    device_manager.FORMAT,
    biologic.FORMAT,
    ptagis_csv.FORMAT,
    ptagis_minimon.FORMAT,
    cabled.FORMAT,
    is1001.FORMAT,
    oregon_orsr.FORMAT,
    oregon_hdx.FORMAT,
    hpr.FORMAT,
    fs1001m.FORMAT,
    tables.FORMAT,
    bare_codes.FORMAT,
)


def recognise(document: Document, study_sources: Sequence[SourceMapping]) -> Layout:
    """The layout of a file, by its content. A study's own sources come before the built-in formats."""
    if layout := sources.recognise(document, study_sources):
        return layout
    for format in FORMATS:
        if layout := format.recognise(document):
            return layout
    raise UnknownFormat(why_unknown(document, study_sources, FORMATS))
