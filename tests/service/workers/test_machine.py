import pytest

from fishweir.service.workers.machine import Machine, within_cgroups

GIB = 2**30


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": "4294967296"}, (2, 4 * GIB)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, (64, 256 * GIB)),
        ("0::/a.slice/b.service", {"a.slice/memory.max": "2147483648"}, (64, 2 * GIB)),
        (
            "4:memory:/docker/1\n3:cpu,cpuacct:/docker/1",
            {
                "memory/memory.limit_in_bytes": "1073741824",
                "cpu,cpuacct/cpu.cfs_quota_us": "400000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            (4, GIB),
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, (64, 256 * GIB)),
    ],
)
def test_a_container_has_what_its_cgroups_allow(tmp_path, own, files, expected):
    for name, text in {"../../../proc/self/cgroup": own, **files}.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    assert within_cgroups(Machine(64, 256 * GIB), tmp_path) == Machine(*expected)


@pytest.mark.parametrize("cores", [1, 2, 16, 128])
@pytest.mark.parametrize("gib", [2, 4, 16, 1024])
def test_each_thread_has_memory_and_all_of_it_fits(cores, gib):
    machine = Machine(cores, gib * GIB)
    # DuckDB's guide asks for at least 125 MB a thread, and Windows allows 61 workers.
    assert machine.store_memory >= 3 * 125e6 * machine.store_threads
    assert machine.store_memory + machine.workers * 0.35 * GIB < 0.6 * machine.memory
    assert 1 <= machine.store_threads <= cores
    assert 1 <= machine.workers <= min(cores, 61)
