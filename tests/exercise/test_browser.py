"""Whole exercises in Chromium. test_playing.py works out the drill's times."""

import pytest

from tests.exercise.support import BRIDGE, EAST, WEST, Table, serving
from tests.report.support import DESKTOP, PHONE

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)
MARKUP = '</script><img src=x onerror="document.title=1">'


@pytest.fixture
def room(tmp_path):
    return Table(BRIDGE, tmp_path / "out")


@pytest.fixture
def join(browser, room):
    """Opens a role's page. The test fails on an error in a script, and on a request to anywhere else."""
    contexts, faults = [], []
    with serving(room) as links:

        def joined(role, screen):
            contexts.append(browser.new_context(**screen))
            page = contexts[-1].new_page()
            page.on("pageerror", lambda error: faults.append(error.stack))
            page.on("request", lambda sent: sent.url.startswith(links[role]) or faults.append(sent.url))
            page.goto(links[role])
            expect(page.locator("#clock")).to_have_text("06:00")
            return page

        yield joined
        for context in contexts:
            context.close()
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name).first


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= visualViewport.width") is True


def open_debrief(room, page):
    expect(page.locator("#waiting")).to_be_visible()
    room.tick()
    expect(page.locator("#debrief")).to_be_visible()
    page.locator("#debrief").press("Enter")


def test_both_roles_play_to_the_debrief_by_pointer(room, join):
    controller, team = join("controller", DESKTOP), join("team", PHONE)
    expect(team.locator("#news")).to_have_text("No news yet.")
    button(controller, "Next event, 08:05").click()
    expect(team.locator("#news")).to_contain_text("Road closed: Town Bridge")
    expect(team.locator("#markers .block")).to_have_count(1)
    expect(team.locator("#fleet")).to_contain_text("Eastgate at 09:40, 40 min late")

    button(team, "Send a truck to Eastgate").click()
    team.get_by_label("diesel").fill("6000")
    team.locator("#confirm").click()
    expect(team.locator("#fault")).to_contain_text("Eastgate would get more than it has ordered")
    team.get_by_label("diesel").fill("4000")
    team.locator("#confirm").click()
    expect(controller.locator("#choices")).to_contain_text(f"Sent {EAST} to Eastgate with 4,000")
    button(team, f"Lock trip 1 of {EAST}").click()
    expect(team.locator("#fleet")).to_contain_text("Trip 1, locked")
    team.locator(f'#markers [data-id="{WEST}"]').click()
    expect(team.locator("#chosen")).to_contain_text("Driving to Market")

    button(controller, "Close a road on the map").click()
    x, y = controller.evaluate(
        "onScreen([0, 1].map((i) => (day.depots[1].at[i] + day.stations[0].at[i]) / 2))"
    )
    controller.locator("#map").click(position={"x": x, "y": y})
    expect(controller.locator("#fields")).to_contain_text("The road between Eastgate and East")
    controller.get_by_label("Ends at").fill("08:45")
    controller.get_by_label("also told when it will end").check()
    controller.get_by_label("Message to the team").fill(MARKUP)
    controller.locator("#confirm").click()
    expect(team.locator("#news")).to_contain_text(f"{MARKUP}. From 08:05 until 08:45.")
    expect(team.locator("#fleet")).to_contain_text("Eastgate at 09:00")  # 15 minutes after the road opens
    # The team may see it first. The controller's buttons then still move, and a click could miss.
    expect(controller.locator("#news")).to_contain_text(MARKUP)
    expect(controller.locator("#dialog")).to_be_hidden()
    assert all(map(fits, (controller, team)))

    button(controller, "End…").click()
    controller.locator("#confirm").click()
    open_debrief(room, team)
    late = team.locator("#scorecard tr", has_text="Deliveries late").locator("td")
    expect(late).to_have_text(["none", "2 h 10 min", "none", "none"])
    expect(team.locator("#script")).to_contain_text(MARKUP)
    assert fits(team)


def press(page, name, key="Enter"):
    """Tab to the control whose label begins so, and press the key."""
    label = "(({ariaLabel, labels, textContent}) => ariaLabel ?? labels?.[0]?.textContent ?? textContent)"
    for _ in range(60):
        if page.evaluate(
            f"document.activeElement !== document.body && {label}(document.activeElement)"
            ".trim().startsWith(" + repr(name) + ")"
        ):
            return page.keyboard.press(key)
        page.keyboard.press("Tab")
    pytest.fail(f"the Tab key does not reach {name}")


def test_both_roles_play_to_the_debrief_by_keyboard(room, join):
    controller, team = join("controller", PHONE), join("team", DESKTOP)
    press(controller, "Delay: Road closed")
    press(controller, "New time", "Control+a")
    controller.keyboard.type("08:02\n")
    expect(controller.locator("#next")).to_have_text("Next event, 08:02")
    press(controller, "Close a road on the map")
    controller.keyboard.press("Enter")  # The ford's road passes the middle of the map.
    expect(controller.locator("#fields")).to_contain_text("Ford Lane between")
    controller.keyboard.press("Escape")
    press(controller, "Speed of the clock", "End")
    expect(controller.locator("#speed")).to_have_value("60")
    press(controller, "Run")
    expect(team.locator("#pace")).to_have_text("Running, 60 min a second")
    for _ in range(3):
        room.tick()
    expect(team.locator("#pace")).to_have_text("Paused for news")

    press(team, "Suggest a plan")
    expect(team.locator("#suggestion")).to_be_focused()
    expect(team.locator("#suggestion")).to_contain_text("2 h 10 min less")
    press(team, "Accept")
    expect(team.locator("#notice")).to_contain_text("Saved. Accepted the optimiser's plan")
    press(team, "Move Market")
    press(team, "Truck", "End")
    press(team, "Move")
    expect(team.locator("#choices")).to_contain_text(f"Took Market off the plan of {WEST}")

    assert all(map(fits, (controller, team)))

    press(controller, "End")
    press(controller, "Go to the end")
    open_debrief(room, controller)
    expect(controller.locator("#costliest")).to_contain_text("Ordered fuel not delivered: 3,000")
