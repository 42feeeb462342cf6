"""The packer's screen in Chromium: every button, the scanner, and a restart of the daemon."""

import os
import shutil
import socket
from urllib.parse import urlsplit

import pytest
from conftest import TOKEN
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

MARKUP = "<img src=x onerror=alert(1)>"
FLOOR = ("--bins", "100", "--unit", "kg", "--positions", "A,B,C", "--no-ratio")
SIZES = {"wall": (1920, 1080), "tablet": (1024, 768), "upright": (768, 1024), "phone": (390, 844)}


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking --no-proxy-server"
    for flag in flags.split() + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


class Screen:
    def __init__(self, driver):
        self.driver = driver

    def until(self, condition, message=""):
        wait = WebDriverWait(self.driver, 60, 0.02, [StaleElementReferenceException])
        return wait.until(lambda _: condition(), message)

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((it) => it.innerText).join(' ')"
        return " ".join(self.driver.execute_script(script, selector).split())

    def shows(self, selector, *parts):
        self.until(lambda: all(part in self.text(selector) for part in parts), f"{parts} in {selector}")

    def tap(self, selector, label=""):
        def tapped():
            found = self.driver.find_elements(By.CSS_SELECTOR, selector)
            return any(each.click() or True for each in found if label in each.text.splitlines() + [""])

        self.until(tapped, f"{label} in {selector}")

    def scan(self, *lines):
        ActionChains(self.driver).send_keys(*(line + Keys.ENTER for line in lines)).perform()

    def resize(self, width, height):
        metrics = dict(width=width, height=height, deviceScaleFactor=1, mobile=False)
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture
def screen(browser, interface):
    def start(*flags, link=f"pack#token={TOKEN}"):
        daemon, screen = interface(*flags), Screen(browser)
        screen.resize(*SIZES["wall"])
        browser.get(daemon.url + link)
        if "#token" in link:
            screen.shows("#state", "Live")
        return daemon, screen

    yield start
    browser.get("about:blank")


def test_the_token_is_asked_for_once(screen):
    daemon, screen = screen(*FLOOR, link="pack")
    daemon.place({"id": "P1", "size": 60})
    screen.shows("#sign-in[open]", "token")
    screen.scan("not-the-token")
    screen.shows("#sign-in[open]", "wrong")
    assert "P1" not in screen.text("body")
    screen.scan(TOKEN)
    screen.shows("#latest", "P1")
    screen.driver.refresh()
    screen.shows("#latest", "P1", "60 kg")


def test_an_instruction_says_what_to_take_away_where_to_go_and_what_to_lift(screen):
    daemon, screen = screen(*FLOOR, "--order", "resort", "--max-open", "1")
    assert TOKEN not in screen.driver.current_url
    daemon.place({"id": "P1", "size": 20}, {"id": "P2", "size": 30})
    screen.shows("#latest", "POSITION A", "P2 30 kg", "Lift 1, put it under")
    screen.shows(".position.lit", "Here A 50 of 100 kg")
    daemon.place({"id": "P3", "size": 70})
    screen.shows("#latest", "First take away the cage at A", "Start a new cage")
    daemon.place({"id": "P4", "size": 30})
    screen.shows("#latest", "Then take away the cage at A")
    daemon.place({"id": MARKUP, "size": 500})
    screen.shows("#latest", "REJECTED", MARKUP, "exceeds the largest bin")
    assert screen.text("#earlier .name") == "P4 P3 P2"
    daemon.place({"size": 5, "lane": MARKUP})
    screen.shows("#latest", f"Lane {MARKUP}")
    assert not screen.driver.find_elements(By.TAG_NAME, "img")
    fetched = screen.driver.execute_script(
        "return performance.getEntriesByType('resource').map(it => it.name)"
    )
    assert fetched and all(url.startswith(daemon.url) and TOKEN not in url for url in fetched)


def test_every_button_of_a_parcel(screen):
    daemon, screen = screen(*FLOOR)
    daemon.place({"id": "P1", "size": 50}, {"id": "P2", "size": 20}, {"id": "P3", "size": 10})
    screen.shows("#latest", "P3")
    screen.tap("#earlier .move")
    screen.shows("#moving", "Tap where you put P2")
    screen.tap("#moving button", "Cancel")
    screen.tap("#earlier .move")
    screen.tap(".position", "C")
    screen.shows("#latest", "POSITION C", "P2", "Corrected")
    assert screen.text("#earlier .name") == "P3 P1"

    screen.tap("#latest .no-fit")
    screen.shows("#refusal:not([hidden])", "P2: not done", "alone in its bin")
    screen.tap("#refusal")
    screen.tap("#earlier .no-fit")
    screen.shows("#latest", "First take away the cage at A", "POSITION C", "P3")
    screen.tap("#latest .remove")
    screen.shows("#latest", "TAKEN BACK", "P3")
    assert screen.text(".position") == "A free B free C 20 of 100 kg"
    assert '"load":20,' in daemon.ctl("bins", "--json")


def test_without_positions_a_parcel_moves_to_a_bin(screen):
    daemon, screen = screen("--bins", "100", "--no-ratio")
    daemon.place({"size": 60}, {"size": 70}, {"size": 10})
    screen.shows("#latest", "CAGE 1", "Parcel 3")
    screen.tap("#latest .move")
    screen.tap(".position", "2")
    screen.shows(".position.lit", "2 80 of 100")


def test_a_position_is_closed_and_its_manifest_opens(screen):
    daemon, screen = screen(*FLOOR)
    daemon.place({"id": MARKUP, "size": 50}, {"id": "007", "size": 20.5})
    screen.shows("#latest", "007")
    screen.tap(".position", "A")
    screen.tap("#choice button", "Cancel")
    screen.tap(".position", "A")
    screen.tap("#choice button", "Close the cage")
    screen.shows("#latest", "Take away the cage at A")
    driver, own = screen.driver, screen.driver.current_window_handle
    for taps in [
        [("#latest button", "Manifest")],
        [("#closed", ""), ("#choice button", "Cage 1, from A")],
        [(".position", "A"), ("#choice button", "Manifest of cage 1")],
    ]:
        for tap in taps:
            screen.tap(*tap)
        driver.switch_to.window(screen.until(lambda: set(driver.window_handles) - {own}).pop())
        screen.shows("main", "Manifest of bin 1", "Position A", f"1 {MARKUP} 1 50 kg 2 007 2 20.5 kg")
        driver.execute_script("window.print = () => (document.title = 'printed')")
        screen.tap("#print")
        assert driver.title == "printed"
        screen.tap("#back")
        screen.until(lambda: driver.window_handles == [own])
        driver.switch_to.window(own)


def test_a_scanner_needs_no_click_and_presses_no_button(screen):
    daemon, screen = screen(*FLOOR)
    screen.scan("P1")
    screen.shows("#prompt", "P1: type its weight in kg")
    screen.scan("40,5")
    screen.shows("#latest", "P1 40.5 kg")
    screen.scan("P2 12", "4006381333931", "9", "]C101095011015300033103001250", "1")
    screen.shows("#latest", "Parcel 5 1 kg")
    screen.shows("#earlier", "P2 12 kg", "4006381333931 9 kg", "1.25 kg")

    screen.tap("#latest .move")
    screen.tap("#moving button")
    screen.scan("P6", "", "P7")
    screen.shows("#refusal:not([hidden])", "P6: not placed")
    screen.tap("#refusal")
    screen.tap("#forget")
    screen.driver.find_element(By.ID, "typed").send_keys("0.5")
    screen.tap("#enter")
    screen.shows("#latest", "Parcel 6 0.5 kg")
    assert '"items":6,"rejected":0' in daemon.ctl("status", "--json")


@pytest.mark.parametrize("label", ["0000000000000042", "1E1"])
def test_an_id_that_could_be_read_as_a_number_is_not_a_size(screen, label):
    _, screen = screen(*FLOOR)
    screen.scan(label, "7")
    screen.shows("#latest", f"{label} 7 kg")
    assert screen.text("#earlier .name") == ""


def test_a_cage_that_was_evicted_is_still_to_be_taken_away_after_its_successor_is_taken_back(screen):
    daemon, screen = screen(*FLOOR, "--max-open", "1")
    daemon.place({"size": 60}, {"size": 70})
    screen.shows("#latest", "70 kg")
    screen.tap("#latest .remove")
    screen.shows("#latest", "TAKEN BACK", "First take away the cage at A")


def test_a_resent_parcel_does_not_light_a_position_that_its_cage_has_left(screen):
    daemon, screen = screen(*FLOOR, "--max-open", "1", "--dedupe")
    daemon.place({"id": "P1", "size": 60}, {"id": "P2", "size": 70}, {"id": "P1", "size": 60})
    screen.shows("#latest", "Already there")
    assert screen.text(".position.lit") == ""


def test_a_dock_that_weighs_asks_for_both_numbers(screen):
    columns = "--size-column height --unit cm --weight-column kg --weight-unit kg --id-column code"
    _, screen = screen("--bins", "180", *columns.split())
    screen.scan("P1", "40")
    screen.shows("#prompt", "P1: type its weight in kg")
    screen.scan("12")
    screen.shows("#latest", "P1 40 cm · 12 kg")


def test_the_screen_says_when_the_daemon_is_gone_and_comes_back_with_its_parcels(screen, interface):
    daemon, screen = screen(*FLOOR, "--state", "state.db")
    daemon.place({"id": "P1", "size": 60}, {"id": "P2", "size": 70})
    screen.shows("#latest", "P2")
    daemon.process.kill()
    daemon.process.wait()
    screen.shows("#alarm:not([hidden])", "No connection to stowd")
    screen.tap("#latest .remove")
    screen.shows("#refusal:not([hidden])", "no answer from stowd")

    daemon = interface(*FLOOR, "--state", "state.db", address=urlsplit(daemon.url).netloc)
    screen.shows("#state", "Live")
    daemon.place({"id": "P3", "size": 30})
    screen.shows("#latest", "P3")
    assert (screen.text("#earlier .name"), screen.text("#alarm:not([hidden])")) == ("P2 P1", "")
    assert screen.text(".position") == "▼ Here A 90 of 100 kg B 70 of 100 kg C free"


def test_a_passed_item_is_shown_and_can_be_taken_back(screen):
    daemon, screen = screen(*"--goal cover --bins 100 --max-overfill 5 --pass --positions 1".split())
    daemon.place({"size": 90}, {"id": "P2", "size": 200})
    screen.shows("#latest", "PASS", "P2 200", "Let it go by")
    screen.tap("#latest .remove")
    screen.shows("#latest", "TAKEN BACK")
    assert screen.text(".position") == "1 90 of 100"


def test_both_pages_warn_while_a_device_is_away(screen, tmp_path):
    with socket.socket() as scale:
        scale.bind(("127.0.0.1", 0))
        device = f"name = 'scale'\naddress = '127.0.0.1:{scale.getsockname()[1]}'\nformat = 'plain'\n"
        (tmp_path / "stowd.toml").write_text(f"[[devices]]\n{device}")
        daemon, screen = screen(*FLOOR, "-c", "stowd.toml")
        screen.shows("#alarm:not([hidden])", "The device scale is not connected")
        screen.driver.get(daemon.url)
        screen.shows("#alarm:not([hidden])", "The device scale is not connected")
        scale.listen()
        screen.shows("#devices", "scale ✓")
        screen.driver.get(daemon.url + "pack")
        screen.shows("#state", "scale ✓")
        assert screen.text("#alarm:not([hidden])") == ""


def test_a_label_that_cannot_be_read_is_one_parcel_to_set_aside(screen, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as scanner, socket.create_server(("127.0.0.1", 0)) as scale:
        table = "[[devices]]\nname = '{}'\naddress = '127.0.0.1:{}'\nformat = 'plain'\n"
        tables = table.format("scanner", scanner.getsockname()[1]) + table.format(
            "scale", scale.getsockname()[1]
        )
        (tmp_path / "stowd.toml").write_text(tables + "ids_from = 'scanner'\n")
        _, screen = screen(*FLOOR, "-c", "stowd.toml")
        with scanner.accept()[0] as scans, scale.accept()[0] as weights:
            scans.sendall(b"NOREAD\n")
            screen.shows("#latest", "REJECTED", "NOREAD")
            weights.sendall(b"5\n")
            screen.shows("#latest", "Parcel with no label", "Set it aside")
            assert screen.text("#earlier .name") == ""


@pytest.mark.parametrize("size", SIZES)
def test_at_every_size_the_buttons_are_large_and_nothing_is_off_the_side(screen, size):
    daemon, screen = screen(*FLOOR, "--max-open", "1")
    screen.resize(*SIZES[size])
    daemon.place(*({"id": "1Z999AA10123456784", "size": each} for each in [60, 70, 80, 100]))
    screen.shows("#latest", "100 kg", "First take away", "Then take away")
    script = """
        const buttons = [...document.querySelectorAll("button")].filter((it) => it.offsetParent);
        const boxes = buttons.map((it) => it.getBoundingClientRect());
        return [boxes.length, Math.min(...boxes.flatMap((it) => [it.width, it.height])),
                document.documentElement.scrollWidth, document.documentElement.scrollHeight]"""
    buttons, smallest, width, height = screen.driver.execute_script(script)
    assert buttons >= 15 and smallest >= 48
    assert width <= SIZES[size][0] and (size == "phone" or height <= SIZES[size][1])
