"""Holds each built-in scenario's results fixed while the code is reorganised.

The sums depend on the versions of numpy, SciPy and HiGHS, and all of them take minutes, so these
tests run only if AMOD_CHECKSUMS is set.
"""

import os
from hashlib import sha256

import pytest

from amod_dispatch.cli.main import main

SUMS = [
    ("handoff", "horizon", "7401a77f232b3085", "b8f7b27c0ca6287c"),
    ("handoff", "nearest", "563400c3aa4cbd2e", "33540d7d863b75ff"),
    ("handoff", "matching", "d854f69ce406e3ca", "42b41f40bb8a4689"),
    ("handoff", "markov", "a622e11a8e0dc3b1", "bb3f6c0068b7ac6b"),
    ("handoff", "collaborative", "563400c3aa4cbd2e", "33540d7d863b75ff"),
    ("handoff", "regional", "8adc220845299678", "ea13406621d54c9e"),
    ("lab", "horizon", "78c4ee4ec531b00f", "145e7da8dd662f50"),
    ("lab", "nearest", "430339bb5ea620da", "c5b17fe34f562e13"),
    ("lab", "matching", "88adb4a9014a88a8", "59150f3e2d078abc"),
    ("lab", "markov", "d2a16226ac101993", "7a0da8ac3dedc967"),
    ("lab", "collaborative", "430339bb5ea620da", "c5b17fe34f562e13"),
    ("lab", "regional", "1fe7c32e551a88c2", "55db78e51a1c5331"),
    ("sumo", "horizon", "a10aef5dda87803e", "8813dd9b1c8556fd"),
    ("sumo", "nearest", "3a8fcf05c290cfe2", "ed4fe6aef407057b"),
    ("sumo", "matching", "c7ff5a81d0adfd9e", "6cb7b036e21190bd"),
    ("sumo", "markov", "3f98cf44cc062a93", "80195815e480d8a4"),
    ("sumo", "collaborative", "98d318cc1adfdb1f", "84ec1b95b06abc4b"),
    ("sumo", "regional", "8c2031dc715461fc", "d5f24c5ba661cf5b"),
    ("downtown", "horizon", "39d948a7c47eab40", "2747b65352c61e59"),
    ("downtown", "nearest", "bdb9d6a96a254061", "d38c35ebcfd80b07"),
    ("downtown", "matching", "93a7df3dfc02cd0f", "9539be7c3e8b15b8"),
    ("downtown", "markov", "1df79e590c0c7e46", "79da454e33ecb8a6"),
    ("downtown", "collaborative", "08f8dc7353eeba4e", "b63835d955240965"),
    ("downtown", "regional", "c7ee6893ac9384f6", "6a729117be67a0b9"),
    ("faults", "horizon", "ec420fc124e81d58", "93a4da15e69fc511"),
    ("faults", "nearest", "d66d4ab4d51ff40b", "db2ddfc45a00d026"),
    ("faults", "matching", "ebb19a97039c9506", "ed957ff18bbd3b6a"),
    ("faults", "markov", "1094a25edd81d7a8", "782fc07c009a29eb"),
    ("faults", "collaborative", "b5361317c1c624df", "1fe45b1186b429c3"),
    ("faults", "regional", "4b2031d05532ee82", "92f8da4d652d8aec"),
    ("manhattan", "horizon", "e5c09faaaaf04798", "fa9981a5eb40a889"),
    ("manhattan", "nearest", "f182ea1ea3bd6357", "1913191ff243e757"),
    ("manhattan", "matching", "13b1f4080dfdd659", "35010b8bf7c93c74"),
    ("manhattan", "markov", "7d30f72d59381236", "1b1f9069cad14a49"),
    ("manhattan", "collaborative", "604e56d1efe54b94", "3b2b92b35b99f868"),
    ("manhattan", "regional", "75a2f738abd481ba", "3c711f673204a4eb"),
]


@pytest.mark.skipif(not os.environ.get("AMOD_CHECKSUMS"), reason="AMOD_CHECKSUMS is not set")
@pytest.mark.parametrize(("scenario", "policy", "trips", "legs"), SUMS)
def test_the_trips_and_legs_are_unchanged(tmp_path, scenario, policy, trips, legs):
    window = ["--end", "06:20"] if scenario == "manhattan" else []
    options = ["--scenario", scenario, "--policy", policy, "--out", str(tmp_path), *window]
    assert main(["simulate", *options]) == 0
    files = tmp_path / "trips.csv", tmp_path / "legs.csv"
    assert [sha256(file.read_bytes()).hexdigest()[:16] for file in files] == [trips, legs]
