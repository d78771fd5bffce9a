"""A dataset's daily life: it grows, colleagues change it, and it is deleted and comes back."""

import contextlib

from tests.browser.dashboard import Tab
from tests.store.test_additions import days


def button(tab, name):
    return tab.page.get_by_role("button", name=name, exact=True).first


def written(path, table):
    table.to_csv(path, index=False)
    return path


def choose(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.click("#upload-button")
    chooser.value.set_files(path)


def see(tab, text, within="#main"):
    tab.page.locator(within).get_by_text(text).first.wait_for()
    return tab.settle()


def redraw(tab):
    with tab.page.expect_response("**/_dash-update-component*"):
        tab.page.evaluate("windash.go({})")
    return tab.settle()


def test_a_dataset_grows_takes_a_note_and_comes_back_from_the_bin(tab, tmp_path):
    tab.open("data").upload(written(tmp_path / "growing.csv", days(1, 20)))
    tab.click("Data", "#nav").click("Additions and history")
    choose(tab, written(tmp_path / "stranger.csv", days(19, 3, seed=2)))
    see(tab, "may be of another turbine", "#alert")
    assert "Nothing was changed" in redraw(tab).text("#alert")
    choose(tab, written(tmp_path / "night.csv", days(20, 3)))
    see(tab, "288 rows, from 21 Mar 2024 to 22 Mar 2024", "#history")
    assert (tab.text("#alert"), tab.params["revision"]) == ("", ["2"])

    tab.click("Dated notes")
    tab.page.get_by_label("Date, and time").fill("2024-03-10")
    tab.page.get_by_label("What happened").fill("Blades cleaned")
    button(tab, "Add the note").click()
    see(tab, "10 Mar 2024", "#notes")
    assert tab.page.get_by_label("What happened").input_value() == ""
    see(tab.click("Overview", "#nav"), "Blades cleaned", "#timeline")

    tab.click("Compare", "#nav").page.get_by_label("Or start at").select_option(
        label="10 Mar 2024: Blades cleaned"
    )
    assert "1 Mar to 9 Mar 2024" in see(tab, "10 Mar to 22 Mar 2024", "#compare-tiles").text()
    tab.click("Overview", "#nav")

    link, row = tab.page.url, ".rows > div:has(input[value=growing])"
    tab.page.once("dialog", lambda dialog: dialog.accept())
    tab.open("data").page.locator(row).get_by_role("button", name="Delete").click()
    binned = tab.page.locator("#bin .rows > div", has_text="growing")  # other tests fill it too
    assert "kept until" in binned.inner_text() and not tab.settle().page.locator(row).count()
    binned.get_by_role("button", name="Restore").click()
    tab.page.locator(row).wait_for()
    see(tab.open(link.removeprefix(tab.url)), "Blades cleaned", "#timeline")


def test_a_colleagues_new_unit_is_told_and_can_be_undone(tab, browser, tmp_path):
    tab.open("data").upload(written(tmp_path / "shared.csv", days(1, 3).assign(own_header=1)))
    link = tab.page.url.removeprefix(tab.url)
    with contextlib.closing((colleague := Tab(browser, tab.url)).context):
        for user, unit in ((tab, "MW"), (colleague, "W")):
            user.open(link.replace("overview?", "data?section=import&"))
            user.page.locator("#role-power").get_by_label("Unit").select_option(unit)
        button(colleague.settle(), "Read again").click()
        assert see(colleague, "The data were read").text("#notices-bar") == ""
    button(tab.settle(), "Read again").click()
    see(tab, "Your change was not applied", "#alert")
    assert "Not applied yet" in tab.text("#import-status")

    assert "Now: power in W" in tab.open(link).text("#notices-bar")
    button(tab.click("See the history"), "Go back to this reading").click()
    see(tab, "Read with no corrections", "#history .rows > :first-child")
    assert tab.open(link).text("#notices-bar") == ""


def test_the_refusal_of_an_upload_outlasts_a_redraw(tab, tmp_path):
    (tmp_path / "empty.csv").touch()
    choose(tab.open("data"), tmp_path / "empty.csv")
    see(tab, "is empty", ".toast")
    assert "is empty" in redraw(tab).text(".toast")
    tab.faults[:] = [fault for fault in tab.faults if "400" not in fault]
    assert tab.click("Overview", "#nav").page.locator(".toast").count() == 0
