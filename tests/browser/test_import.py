"""Correcting an import without uploading again, and looking at what was read."""

import pandas as pd

from tests.scada.exports import record


def correct(tab, label, choice, within="#main"):
    tab.page.locator(within).get_by_label(label).first.select_option(choice)
    return tab.settle()


def preview(tab):
    return tab.text("#import-preview").replace("\xa0", " ")


def read_again(tab):
    tab.page.get_by_role("button", name="Read again").click()
    tab.page.get_by_role("heading", name="The data were read").wait_for()
    return tab.settle()


def upload_and_check(tab, path):
    tab.open("data").upload(path)
    return tab.open(f"data?{tab.page.url.partition('?')[2]}&section=import")


def test_a_failed_import_is_corrected_and_the_correction_remembered(tab, tmp_path):
    paths = []
    for day in (4, 5):
        frame = record(100, start=f"2024-03-0{day}")
        frame = frame.assign(time=frame.time.dt.strftime("%m/%d/%Y %H:%M"), power=1.25)
        paths.append(tmp_path / f"day {day}.csv")
        frame.rename(columns={"power": "<b>X7</b>"}).to_csv(paths[-1], index=False, sep=";")

    upload_and_check(tab, paths[0])
    assert "which comes first with “Date format”" in tab.text("#import-status")
    assert "03/04/2024 00:00;1.25" in tab.text("#import-raw")
    correct(tab, "Date format", "month-first")
    correct(tab, "Power", "<b>X7</b>", "#role-power")
    correct(tab, "Unit", "MW", "#role-power")
    assert "04 Mar 2024 00:00:00\t1,250" in preview(tab)
    assert "2024-03-04" in read_again(tab).text("#import-tiles")

    upload_and_check(tab, paths[1])
    assert "earlier file" in tab.text("#import-status")
    assert "05 Mar 2024 00:00:00\t1,250" in preview(tab)


def test_columns_without_names_are_proposed_and_wait_for_a_click(tab, tmp_path):
    frame = record()[["time", "wind_speed", "power"]].set_axis(["time", "c1", "c2"], axis=1)
    frame.to_csv(tmp_path / "nameless.csv", index=False)
    upload_and_check(tab, tmp_path / "nameless.csv")
    assert "“c2” looks like power and “c1” looks like wind speed" in tab.text("#import-status")
    assert "Power" not in preview(tab)
    tab.click("Try these columns")
    assert "Power (kW)" in preview(tab)
    read_again(tab)


def test_a_gap_leads_to_its_signals_which_refine_on_zoom(tab, tmp_path):
    frame = record(20_000, step="10s")
    frame.drop(range(9000, 9360)).to_csv(tmp_path / "gappy.csv", index=False)
    upload_and_check(tab, tmp_path / "gappy.csv").click("Quality")
    assert "2024-03-05 13:00\t2024-03-05 14:00\t60 min" in tab.text("#gaps")

    tab.click("Show", "#gaps")
    shown = pd.Series(tab.traces("signals")[0]["y"], dtype=float)
    assert (len(shown), shown.isna().sum()) == (720, 360)

    tab.click("Show all")
    assert "mean over 3.8 min" in tab.text("#signals")
    box = tab.page.locator("#signals .nsewdrag").first.bounding_box()
    tab.page.mouse.move(box["x"] + 100, box["y"] + 30)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 125, box["y"] + 30, steps=5)
    tab.page.mouse.up()
    tab.page.wait_for_url("**from=*")
    assert "one sample of 10 s" in tab.settle().text("#signals")
