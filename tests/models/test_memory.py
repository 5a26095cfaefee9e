import pytest

from glovelearn.models.memory import available_bytes

MB = 2**20


@pytest.mark.parametrize(
    ("cgroup", "files", "expected"),
    [
        ("0::/", {"memory.max": "max"}, 500 * MB),
        ("0::/", {"memory.max": 300 * MB}, 200 * MB),
        ("0::/jobs/7", {"jobs/memory.max": 250 * MB, "jobs/7/memory.max": "max"}, 150 * MB),
        ("5:cpu:/\n4:memory:/hidden", {"memory/memory.limit_in_bytes": 180 * MB}, 80 * MB),
    ],
)
def test_the_tightest_limit_counts(tmp_path, cgroup, files, expected):
    contents = {
        "proc/meminfo": "MemTotal: 8000000 kB\nMemAvailable: 512000 kB\n",
        "proc/self/status": "Name:\tpython\nVmRSS:\t102400 kB\n",
        "proc/self/cgroup": cgroup,
        **{f"sys/fs/cgroup/{name}": limit for name, limit in files.items()},
    }
    for name, text in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert available_bytes(tmp_path) == expected
