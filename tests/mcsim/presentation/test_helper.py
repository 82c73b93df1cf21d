"""A second process renders figures as this one does, and nothing depends on its being there."""

from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from mcsim.presentation import helper
from mcsim.presentation.style import new_figure, render, styled


def sketches():
    figures = []
    for height in (1, 2):
        with styled():
            figure, (axes,) = new_figure()
            axes.plot([0, 1], [0, height])
        figures.append(figure)
    return figures


def rendered(figures, second):
    return [call() for call in helper.renderings(figures, second)]


def test_a_runs_figures_are_the_same_with_it(run, monkeypatch):
    def files(jobs):
        study = ("dgp=bai_ng", "dgp.n=20,30", "dgp.t=20", "estimators=[bai_ng]", "reps=5")
        folder = run(*study, jobs=jobs, report=True).path / "figures"
        return {path.name: path.read_bytes() for path in folder.glob("*.p*")}

    here = []
    monkeypatch.setattr(helper, "render", lambda figure: here.append(figure) or render(figure))
    alone = files(1)
    count = len(here)
    assert files(2) == alone
    assert len(here) - count == (count + 1) // 2 < count


def test_a_figure_that_it_loses_is_rendered_here():
    class Dead:
        def submit(self, *_):
            lost = Future()
            lost.set_exception(RuntimeError("killed"))
            return lost

    assert rendered(sketches(), Dead()) == rendered(sketches(), None)


def test_a_figure_that_cannot_be_sent_is_rendered_here():
    figures = sketches()
    figures[1].unpicklable = lambda: None
    with ThreadPoolExecutor(1) as second:
        assert rendered(figures, second) == rendered(sketches(), None)


def test_its_warnings_reach_the_user():
    figures = sketches()
    figures[1].axes[0].set_title("\N{CJK UNIFIED IDEOGRAPH-4E00}")
    with helper.started_helper() as second, pytest.warns(UserWarning, match="missing from"):
        rendered(figures, second)


def test_where_no_process_can_start_there_is_none(monkeypatch):
    monkeypatch.setattr("joblib.externals.loky.ProcessPoolExecutor", None)
    with helper.started_helper() as second:
        assert second is None
