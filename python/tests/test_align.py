import functools
import itertools
import json
import pickle
import subprocess

import numpy as np
import pytest
from distributed import Client

import aoresp


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    paths = [folder / f"scan {k}.npy" for k in range(5)]
    printed = subprocess.check_output(["aoresp", "generate", "--points", "30000", *paths])
    return paths, np.array([scan["transform"] for scan in json.loads(printed)["scans"]])


def test_scans_in_every_form_and_one_from_elsewhere(site):
    paths, truth = site
    scans = [np.load(path) for path in paths]
    scans[1], scans[2] = aoresp.Scan(scans[1]), functools.partial(np.load, paths[2])
    scans[3] = scans[3] + np.array([5e5, 5.4e6, 0])
    fractions = []
    result = aoresp.align(
        [*scans, np.random.default_rng(0).normal(size=(5000, 3))], progress=fractions.append
    )
    assert not result and result.groups.tolist() == [0, 0, 0, 0, 0, 1]
    assert "2 groups" in result.message and fractions == sorted(fractions) and fractions[-1] == 1
    result.transforms[3, :, 3] = result.transforms[3] @ [5e5, 5.4e6, 0, 1]
    np.testing.assert_allclose(result.transforms[:5], truth, atol=0.01)
    assert {link.state for link in pickle.loads(pickle.dumps(result)).links} == {"confirmed"}


def test_errors_name_the_scan(site):
    first = np.load(site[0][0])
    with pytest.raises(aoresp.InputError, match="scan 1 has too few"):
        aoresp.align([first, np.empty((0, 3))])
    with pytest.raises(aoresp.InputError, match="scan 1 has the shape"):
        aoresp.align([first, first[:, :2]])
    with pytest.raises(FileNotFoundError):
        aoresp.align([first, functools.partial(np.load, "missing.npy")])
    with pytest.raises(aoresp.InputError, match="list of scans"):
        aoresp.align("scans/*.ply")


def test_numpy_reads_the_transforms(site, tmp_path):
    paths, truth = site
    subprocess.run(["aoresp", "align", "--transforms", tmp_path / "t.txt", *paths], check=True)
    names = np.loadtxt(tmp_path / "t.txt", str, usecols=0, quotechar='"')
    numbers = np.loadtxt(tmp_path / "t.txt", usecols=range(1, 18), quotechar='"')
    assert names.tolist() == list(map(str, paths)) and not numbers[:, 0].any()
    np.testing.assert_allclose(numbers[:, 1:].reshape(-1, 4, 4), truth, atol=0.01)


def test_dask_shares_out_the_links(site):
    paths, truth = site
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        scans = client.map(lambda path: aoresp.Scan(np.load(path)), paths)
        pairs = itertools.combinations(range(len(paths)), 2)
        links = client.gather(
            {(i, j): client.submit(aoresp.register, scans[i], scans[j]) for i, j in pairs}
        )
    result = aoresp.align([functools.partial(np.load, path) for path in paths], links=links)
    assert result
    np.testing.assert_allclose(result.transforms, truth, atol=0.01)
