"""The report, opened in a real browser."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from spat.report.series import intersection_series
from spat.warehouse import Warehouse

# For each plot: whether something of visible size is drawn, its axis titles, and its sentence.
SURVEY = """() => Object.fromEntries([...document.querySelectorAll("figure")].map((figure) => [
    figure.id.replace("plot-", ""),
    {
        has_marks: [...figure.querySelectorAll(".cartesianlayer :is(.point, .js-line)")]
            .some((mark) => mark.getBBox().width > 1),
        axes: [...figure.querySelectorAll(".xtitle, .ytitle")].map((title) => title.textContent),
        reading: figure.querySelector("p").textContent,
        excuse: figure.querySelector(".empty")?.textContent,
    },
]))"""
N_PLOTS = 19


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def opened(browser, built, folder):
    """The report's page. It must log nothing and fetch nothing while it is open."""
    report = folder / "new folder" / "report.html"
    built.spat("report", "--out", report)
    page, troubles, requests = browser.new_page(), [], []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    settle(page)
    yield page
    page.close()
    assert troubles == []
    assert requests == [report.as_uri()]


def settle(page):
    page.wait_for_selector("body[aria-busy=false]", timeout=120_000)


def choose(page, **labels):
    for name, label in labels.items():
        page.select_option(f"#{name}", label=label)
        settle(page)


def without_marks(page):
    plots = page.evaluate(SURVEY)
    assert len(plots) == N_PLOTS
    assert all(plot["has_marks"] or plot["excuse"] for plot in plots.values()), plots
    return {name for name, plot in plots.items() if not plot["has_marks"]}


@pytest.fixture(scope="module")
def page(browser, troubled, tmp_path_factory):
    with opened(browser, troubled, tmp_path_factory.mktemp("report")) as page:
        yield page


def test_every_plot_has_data_axis_titles_and_a_sentence(page):
    choose(page, intersection="good")
    assert without_marks(page) == set()
    for plot in page.evaluate(SURVEY).values():
        assert len(plot["axes"]) == 2
        assert plot["reading"].strip().endswith(".")


def test_the_chosen_curve_is_that_of_the_logged_greens(page, troubled):
    choose(page, intersection="good", plan="100 s cycle", phase="4", state="green")
    greens = troubled.rows(
        "select duration_s, n from fct_histograms where intersection_id = 'good' "
        "and cycle_length_s = 100 and phase = 4 and state = 'green'"
    )
    curve = page.evaluate("document.querySelector('#plot-residual .chart').data[0]")
    assert len(curve["x"]) > 10
    for elapsed, residual in zip(curve["x"], curve["y"], strict=True):
        left = [length - elapsed for length, n in greens if length > elapsed for _ in range(n)]
        assert residual == pytest.approx(sum(left) / len(left), abs=0.051)


def test_the_fleet_is_listed_worst_first_and_a_row_chooses_its_intersection(page):
    verdicts = page.locator("tbody .verdict").all_text_contents()
    assert verdicts == ["stale", "retimed", "thin", *["good"] * 4]
    page.locator("tbody tr").first.click()
    settle(page)
    assert page.text_content("#verdict") == "stale no data since 2024-01-07"


def test_an_unfit_signal_says_why(page):
    choose(page, intersection="retimed")
    assert page.text_content("#fitness").startswith("Fit to broadcast: no: on 2024-01-12, ")
    assert "Fit to broadcast: 6 of 7." in page.text_content("#summary")


def test_the_forecast_plot_shows_the_starts_of_the_logs_own_greens(page, troubled):
    choose(page, intersection="good", phase="4")
    traces = page.evaluate("document.querySelector('#plot-forecast .chart').data")
    assert [t["name"] for t in traces] == ["True start", "True end", "Likely start", "Likely end"]
    since = page.locator("#plot-forecast p").text_content().rpartition(" at ")[2].rstrip(".")
    greens = troubled.rows(
        "select epoch(started_at - ?::timestamp) from fct_intervals "
        "where intersection_id = 'good' and phase = 4 and state = 'green'",
        since,
    )
    shown = {round(x + y, 1) for x, y in zip(traces[0]["x"], traces[0]["y"], strict=True)}
    assert shown and shown <= {round(start_s, 1) for (start_s,) in greens}


def test_hours_that_were_never_logged_are_hatched(page, markup_id):
    choose(page, intersection=markup_id)
    [free] = page.evaluate("document.querySelector('#plot-schedule .chart').data")
    spans = zip(free["y"], free["base"], free["x"], free["marker"]["pattern"]["shape"], strict=True)
    plain = [(day, start, hours) for day, start, hours, hatch in spans if not hatch]
    assert plain == [(day, 8, 2) for day in ("Mon", "Tue", "Wed", "Thu", "Fri")]


def test_markup_in_an_id_shows_as_text(page, markup_id):
    assert markup_id in page.locator("tbody td:first-child").all_text_contents()
    assert markup_id in page.locator("#intersection option").all_text_contents()
    assert markup_id in page.locator("#plot-fleet-errors .textpoint").all_text_contents()
    assert page.locator("body img, body b").count() == 0


def test_plots_that_two_hours_of_free_running_cannot_fill_say_why(page, markup_id):
    choose(page, intersection=markup_id)
    assert without_marks(page) == {"days", "windows", "cycles"}


@pytest.fixture(scope="module")
def field_page(browser, field, tmp_path_factory):
    with opened(browser, field, tmp_path_factory.mktemp("field-report")) as page:
        yield page


@pytest.mark.parametrize("intersection", ["1301", "1439"])
def test_field_logs_fill_every_plot(field_page, intersection):
    choose(field_page, intersection=intersection, plan="220 s cycle", phase="2")
    assert without_marks(field_page) == set()


@pytest.mark.parametrize(("name", "light"), [("227", "P4 (pedestrian)"), ("454", "OA (overlap)")])
def test_walks_and_overlaps_are_chosen_by_name_and_plotted(field_page, name, light):
    choose(field_page, intersection=name, phase=light, state="red")
    for_phases = {"cycles", "later", "later-error", "countdown", "forecast"}
    assert without_marks(field_page) == {"days", "windows"} | for_phases


def test_the_histogram_leaves_out_at_most_the_longest_hundredth(troubled):
    with Warehouse(troubled.warehouse).connect() as db:
        series = intersection_series(db, "good")
    totals = troubled.rows(
        "select concat_ws(' ', 'histograms', cycle_length_s, phase, state), sum(n) "
        "from fct_histograms where intersection_id = 'good' group by all"
    )
    assert len(totals) == 2 * 3 * 4  # Plans, phases and states.
    for name, n in totals:
        assert 0.99 * n <= sum(series[name]["n"]) <= n


def test_a_file_that_is_no_page_is_not_overwritten(spat, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("mine")
    done = spat("report", "--out", log, warehouse=tmp_path, check=False)
    assert (done.returncode, log.read_text()) == (1, "mine")
    assert "ends in .html" in done.stderr
