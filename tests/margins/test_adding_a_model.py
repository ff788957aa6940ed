from pathlib import Path

import pytest
from arch import arch_model

from tailrisk_core import Study, fit
from tailrisk_engine.filters import volatility
from tailrisk_engine.specs import VOLATILITY_MODELS
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.ui.pages import errors, run_page


@pytest.fixture
def toy(monkeypatch):
    """As if its file lay among the others, and its name were in the list."""
    folders = [*volatility.__path__, str(Path(__file__).with_name("toy"))]
    monkeypatch.setattr(volatility, "__path__", folders)
    VOLATILITY_MODELS.append("arch1")
    yield "arch1"
    VOLATILITY_MODELS.remove("arch1")


@pytest.mark.slow  # it compiles the model
def test_a_model_in_one_file_is_fitted_backtested_and_shown(toy, prices):
    result = fit(Study(vol=toy), prices)
    ours = result.history.margins["A"].filter
    theirs = arch_model(result.returns.values[:, 0], vol="ARCH", dist="t").fit(disp="off")
    assert list(ours.parameters.values()) == pytest.approx(list(theirs.params), rel=0.01, abs=1e-3)
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-3)
    assert_no_look_ahead(vol=toy)
    app = run_page(
        "Volatility", vol=toy, start="2017-01-01", **{"show.volatility tab": "Estimates"}
    )
    assert errors(app) == []
    assert any("ARCH-t: log-likelihood" in x.value.replace("\\", "") for x in app.caption)
