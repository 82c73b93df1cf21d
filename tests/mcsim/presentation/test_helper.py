"""A second process renders figures as this one does, and nothing depends on its being there."""

import re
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


class AtOnce:
    """An executor that is done as soon as it is asked, so that the helper takes every figure."""

    def __init__(self, *_):
        pass

    def submit(self, function, *arguments):
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(function, *arguments)

    def shutdown(self, **_):
        pass


def rendered(figures, second=None):
    for figure in figures if second else ():
        second.offer(figure)
    return [(second.render if second else render)(figure) for figure in figures]


def test_a_runs_figures_are_the_same_with_it(run, monkeypatch):
    def files(jobs):
        study = ("dgp=bai_ng", "dgp.n=20,30", "dgp.t=20", "estimators=[bai_ng]", "reps=5")
        folder = run(*study, jobs=jobs, report=True).path
        order = re.findall(r"<figcaption>.*", (folder / "report.html").read_text("utf-8"))
        return {path.name: path.read_bytes() for path in folder.glob("figures/*.p*")}, order

    alone = files(1)
    assert len(alone[0]) == 2 * len(alone[1]) > 2
    monkeypatch.setattr(helper, "ThreadPoolExecutor", AtOnce)
    monkeypatch.setattr(helper, "render", None)  # in this process only
    assert files(2) == alone


def test_nothing_waits_for_one_that_is_not_ready():
    class Starting:
        ready = Future()

        def submit(self, *_):
            return self.ready

    with ThreadPoolExecutor(1) as courier:
        try:
            assert rendered(sketches(), helper.Helper(Starting(), courier)) == rendered(sketches())
        finally:
            Starting.ready.set_result(None)


def test_a_figure_that_it_loses_is_rendered_here():
    class Dead:
        def submit(self, *_):
            lost = Future()
            lost.set_exception(RuntimeError("killed"))
            return lost

    assert rendered(sketches(), helper.Helper(Dead(), AtOnce())) == rendered(sketches())


def test_a_figure_that_cannot_be_sent_is_rendered_here():
    figures = sketches()
    figures[1].unpicklable = lambda: None
    assert rendered(figures, helper.Helper(AtOnce(), AtOnce())) == rendered(sketches())


def test_its_warnings_reach_the_user(monkeypatch):
    monkeypatch.setattr(helper, "ThreadPoolExecutor", AtOnce)
    figures = sketches()
    figures[1].axes[0].set_title("\N{CJK UNIFIED IDEOGRAPH-4E00}")
    with helper.started_helper() as second, pytest.warns(UserWarning, match="missing from"):
        rendered(figures, second)


def test_where_no_process_can_start_there_is_none(monkeypatch):
    monkeypatch.setattr("joblib.externals.loky.ProcessPoolExecutor", None)
    with helper.started_helper() as second:
        assert second is None
