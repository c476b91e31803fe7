from tests.files import read

NEWER = """
    Date and Time (UTC), Unix Timestamp (UTC), ID, Data, Protocol, SNR, Receiver
    2020-12-05T01:05:22.976Z,1607130322.976,352,,R64K-69kHz,10,000344
    2020-12-05T01:06:22.976Z,1607130382.976,9,17,OPs-69kHz,10,000344
"""
OLDER = """
    Date and Time (UTC),TBR Serial Number,CodeType,Id,Data,Signal to Noise Ratio
    2020-12-05 01:05:22.976,344,R64K,352,,10
    2020-12-05 01:06:22.976,344,OPs,9,17,10
"""


def test_both_layouts_agree_and_an_open_protocol_has_the_code_that_vemco_gives_it():
    found = read(NEWER)
    assert found.values == read(OLDER).values
    assert (found.column("tag"), found.column("device")) == (["A69-1303-352", "OPS-9"], ["TBR-344"] * 2)
