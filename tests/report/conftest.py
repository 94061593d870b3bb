import shutil

import pytest

from tests.report.support import BRIDGE, DESKTOP, run

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bridge(tmp_path_factory):
    return run(BRIDGE, tmp_path_factory.mktemp("bridge") / "out")


@pytest.fixture(scope="module")
def browser():
    """For one module only: while it lives, Playwright holds this thread's event loop."""
    api = pytest.importorskip("playwright.sync_api")
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        pytest.skip("no chromium, chromium-browser or google-chrome on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=FLAGS)


@pytest.fixture
def open_page(browser):
    """Opens a page with the network cut. The test fails on any console error, and on any other request."""
    contexts, faults = [], []

    def opened(folder, name="report.html", screen=DESKTOP):
        contexts.append(browser.new_context(**screen, offline=True))
        contexts[-1].set_default_timeout(20_000)
        page, address = contexts[-1].new_page(), (folder.absolute() / name).as_uri()
        ours = {address, (folder.absolute() / "drivers.html").as_uri()}
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url not in ours and faults.append(request.url))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
