"""What a user without an extra is told."""

import sys

import pytest

import bicliques as bq
from bicliques.core.arguments import require


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_only_windows_is_sent_elsewhere_for_ppl(platform, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(bq.MissingExtra) as raised:
        patch.setitem(sys.modules, "ppl", None)
        patch.setattr(sys, "platform", platform)
        require("ppl", "exact")
    assert 'pip install ".[exact]"' in str(raised.value)
    assert ("WSL" in str(raised.value)) == (platform == "win32")
