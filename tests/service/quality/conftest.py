import pytest

from tests.studies import take


@pytest.fixture
def lake(study):
    """F has both tags from 2020. Receivers A and B stand 1 km apart, and Far stands 111 km away."""
    take(
        study,
        """
        time,event,fish_id,pit_tag,acoustic_tag,tag_life_days
        2020-04-15,capture,F,3DD.003E04BB21,A69-1601-7,1600
        2024-04-15,capture,Z,3DD.0000000009,,
        """,
    )
    take(
        study,
        """
        device,station,start,end,latitude,longitude
        A,Dam,2020-01-01,,44,-88
        B,Pool,2020-01-01,2022-12-31,44.009,-88
        Far,Bay,2020-01-01,,45,-88
        """,
    )
    return study
