"""Reading the page in the browser."""

from playwright.sync_api import expect

GRAPH = "document.getElementById('graph')._cyreg.cy"
# The page holds four significant digits, and shows three decimals.
ROUNDING = 5.5e-4
expect.set_options(timeout=30_000)


def column(page, number):
    return page.locator(f"#edge-rows td:nth-child({number})").all_text_contents()


def numbers(texts):
    return [float(text.replace("\N{MINUS SIGN}", "-")) for text in texts]


def drawn(page, selector):
    return page.evaluate(f"{GRAPH}.$('{selector}').length")
