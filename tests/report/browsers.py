"""Headless Chromium and Firefox, driven alike through Selenium."""

import base64
import os
import shutil
import subprocess

import pytest

LAPTOP, PHONE = (1366, 650), (375, 667)

CHROMIUM_FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars
"""
FIREFOX_OFFLINE = {
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": False,
    "extensions.getAddons.cache.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}


def start(name, downloads):
    """The browser, or a skip. With both paths given, Selenium downloads nothing."""
    webdriver = pytest.importorskip("selenium.webdriver")
    programs = {"chromium": ("chromium", "chromedriver"), "firefox": ("firefox", "geckodriver")}
    browser, driver = map(shutil.which, programs[name])
    if not (browser and driver):
        pytest.skip(f"needs {' and '.join(programs[name])} on PATH")
    if name == "chromium":
        options = webdriver.ChromeOptions()
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in CHROMIUM_FLAGS.split() + ["--no-sandbox"] * is_root:
            options.add_argument(flag)
        saving = {
            "download.default_directory": str(downloads),
            "profile.default_content_setting_values.automatic_downloads": 1,
        }
        options.add_experimental_option("prefs", saving)
        launch, service = webdriver.Chrome, webdriver.ChromeService(driver)
    else:
        options = webdriver.FirefoxOptions()
        options.add_argument("-headless")
        saving = {"browser.download.folderList": 2, "browser.download.dir": str(downloads)}
        saving["browser.download.alwaysOpenPanel"] = False
        for preference, value in (FIREFOX_OFFLINE | saving).items():
            options.set_preference(preference, value)
        launch, service = webdriver.Firefox, webdriver.FirefoxService(driver)
    options.binary_location = browser
    options.enable_bidi = True
    return Browser(launch(options=options, service=service), downloads)


class Browser:
    """What a reader does, by CSS selector. Only what is displayed is found."""

    def __init__(self, driver, downloads):
        self.driver, self.downloads, self.complaints = driver, downloads, []
        driver.script.add_javascript_error_handler(lambda error: self.complaints.append(error.text))
        driver.script.add_console_message_handler(lambda entry: self.complaints.append(entry.text))

    def open(self, address, size=LAPTOP):
        viewport = dict(zip(["width", "height"], size, strict=True))
        window = self.driver.current_window_handle
        self.driver.browsing_context.set_viewport(context=window, viewport=viewport)
        self.driver.get(address)

    def run(self, function, *arguments):
        return self.driver.execute_script(f"return ({function})(...arguments)", *arguments)

    def wait(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, 60, poll_frequency=0.05).until(lambda _: condition())

    def each(self, selector, function="element => element"):
        found = "[...document.querySelectorAll(selector)].filter(e => e.checkVisibility())"
        return self.run(f"selector => {found}.map({function})", selector)

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.each(selector, "e => e.innerText")]

    def rows(self, figure):
        cells = "row => [...row.cells].filter(c => !c.hidden).map(c => c.textContent.trim())"
        return self.each(f"{figure} tbody tr", cells)

    def boxes(self, selector):
        return self.each(selector, "e => e.getBoundingClientRect().toJSON()")

    def reach(self, selector):
        element = self.each(selector)[0]
        self.run("e => e.scrollIntoView({block: 'center'})", element)
        return element

    def click(self, selector):
        self.reach(selector).click()

    def choose(self, **choices):
        from selenium.webdriver.support.select import Select

        for name, value in choices.items():
            Select(self.each(f"#choose-{name}")[0]).select_by_value(value)

    def search(self, figure, text):
        box = self.reach(f"{figure} [type=search]")
        box.clear()
        box.send_keys(text)

    def plot(self, figure):
        """The figure's first plot, once it is drawn."""
        plot = self.reach(f"{figure} .plot")
        self.run("() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        self.wait(lambda: self.run("plot => plot.querySelector('.nsewdrag')", plot))
        return plot

    def hover(self, plot, selector):
        """The label that appears over the middle of a part of the plot."""
        from selenium.webdriver import ActionChains

        part = self.run("(plot, selector) => plot.querySelector(selector)", plot, selector)
        ActionChains(self.driver, duration=0).move_to_element(part).perform()
        lines = "plot => [...plot.querySelectorAll('.hovertext .line')].map(e => e.textContent)"
        return self.wait(lambda: self.run(lines, plot))

    def download(self, figure, suffix):
        """The saved file, which stays until the next one of its kind."""
        for earlier in self.downloads.glob(f"*.{suffix}"):
            earlier.unlink()
        self.click(f"{figure} button[value={suffix}]")

        def saved():
            is_busy = any(path.suffix in (".part", ".crdownload") for path in files())
            done = (p for p in files() if p.suffix == f".{suffix}" and p.stat().st_size)
            return not is_busy and next(done, None)

        files = self.downloads.iterdir
        return self.wait(saved)

    def printed(self, path):
        """The text of each printed sheet."""
        if self.driver.name == "firefox":
            pdf = self.driver.print_page()
        else:  # where print_page gives up after ten seconds, which a busy machine exceeds
            pdf = self.driver.execute_cdp_cmd("Page.printToPDF", {})["data"]
        path.write_bytes(base64.b64decode(pdf))
        text = subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8")
        return [" ".join(page.split()) for page in text.split("\f")[:-1]]
