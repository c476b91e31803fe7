from fishweir.service.quality.efficiency import efficiencies
from fishweir.service.quality.selection import Selection
from tests.studies import set_settings, take


def test_antennas_in_series_are_judged_by_passages_of_real_tags(lake):
    set_settings(lake, '[series]\nladder = ["Weir:1", "weir:02", "Dam"]\nunread = ["x", "y"]\n')
    passages = [(1, "04-01", "123"), (1, "05-01", "13"), (2, "04-01", "23"), (3, "04-01", "1")]
    rows = [
        f"2021-{day} 10:0{at},{'A' if at == '3' else 'Weir'},{at},3DD.000000010{tag}"
        for tag, day, antennas in passages
        for at in antennas
    ]
    take(lake, "\n".join(["time,device,antenna,tag", *rows, "2021-04-01,Weir,2,3E7.0000001D02", ""]))
    with lake.snapshot() as cursor:
        found = efficiencies(cursor, Selection())
    assert [(one.read, one.passages) for one in found] == [(2, 3), (1, 2), (3, 4), (0, 0), (0, 0)]
    assert (found[1].efficiency.estimate, found[3].efficiency) == (0.5, None)
