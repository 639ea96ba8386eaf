"""Ways to find things on the page."""


def visit(page, evaluator, run, rest=""):
    page.goto(f"{evaluator.url}/#/runs/{run.terms.run.hex()}{rest}")


def card(page, title):
    return page.get_by_role("region", name=title)


def fits_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("link", name=label, exact=True).click()
    return download.value


def is_green(locator):
    """Judged by what is drawn, not by a class name."""
    colour = locator.evaluate("node => getComputedStyle(node).color")
    red, green, blue = map(int, colour.removeprefix("rgb(").removesuffix(")").split(","))
    return green > 1.5 * max(red, blue)
