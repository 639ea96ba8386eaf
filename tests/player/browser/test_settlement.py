"""A settlement of sealed predictions on real services, as both pages show it to a party."""

import shlex
import zipfile
from contextlib import suppress

from playwright.sync_api import expect

import fairdraw
from tests.server.web.looking import card, downloaded, fits_the_window, is_green
from tests.support.network import cli

DEMAND = [12, 48, 30, 71, 55, 20, 90, 64, 8, 37, 82, 43]
FILES = {
    "outcomes": DEMAND,
    "Alder": [100 - outcome for outcome in DEMAND],
    "Birch": [outcome + 3 for outcome in DEMAND],
    "Cedar": [outcome - 5 for outcome in DEMAND],
}


def write_files(folder):
    for name, numbers in FILES.items():
        rows = "".join(f"{week},{number}\n" for week, number in enumerate(numbers, 1))
        (folder / f"{name}.csv").write_text(f"week,demand\n{rows}")


def visit_as_the_others(invitation, folder):
    for name in ("Birch", "Cedar"):
        with suppress(fairdraw.MoreToDo):
            files = {"predictions": folder / f"{name}.csv", "out": folder / name}
            fairdraw.play(invitation, folder / f"{name}.key", once=True, **files)


def test_a_party_that_gets_nothing_is_told_why_and_can_check_it(
    person, ledger, evaluator, tmp_path
):
    write_files(tmp_path)
    person.page.set_viewport_size({"width": 360, "height": 740})
    roster = [fairdraw.keygen(name, tmp_path / f"{name}.key") for name in ("Birch", "Cedar")]
    fairdraw.keygen("Payer", tmp_path / "payer.key")
    invitation = fairdraw.create(
        fairdraw.load_questions(truth=tmp_path / "outcomes.csv", target="demand"),
        [person.make_key("Alder"), *roster],
        fairdraw.Options(
            pot="9000.00", within="1%", currency="EUR", label="Demand, Q1", asynchronous=True
        ),
        ledger=ledger.url,
        token=ledger.token,
        referee=tmp_path / "payer.key",
    )
    visit_as_the_others(invitation, tmp_path)
    person.join(invitation, "sealed in these terms").hand_in(tmp_path / "Alder.csv")
    person.press("Commit to these predictions").sees("You have opened your commitment")
    visit_as_the_others(invitation, tmp_path)
    person.ask(evaluator).sees("Waiting for the referee", "Payer has to state the outcomes")
    page = person.page.context.new_page()
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{evaluator.url}/#/runs/{invitation[-64:]}")
    expect(card(page, "Progress")).to_contain_text("no shares until Payer has signed the outcomes")

    report = fairdraw.attest(invitation, tmp_path / "payer.key", truth=tmp_path / "outcomes.csv")
    why = report.player("Alder").why
    assert "negative" in " ".join(why)
    person.press("Look again now").sees("The result", "Your payout0.00 EUR", *why)
    expect(person.page.get_by_text("0.00 EUR", exact=True).first).to_be_in_viewport()
    assert fits_the_window(person.page)
    assert invitation[-64:] not in person.text

    # Each command that the page prints works on the files that it saves.
    person.save("Save the whole record")
    person.unfold("For an auditor").save("Save the transcript")
    person.save("Save the referee's outcomes")
    commands = person.page.get_by_text("fairdraw verify").all_inner_texts()
    assert len(commands) == 2
    for command in commands:
        assert report.verdict.headline in cli(*shlex.split(command)[1:], cwd=tmp_path).stdout

    own = card(page, "Your amount")
    own.get_by_label("You are").select_option(label="Alder")
    page.reload()
    expect(own.locator(".amount")).to_contain_text("0.00 EUR")
    expect(own.locator(".amount")).to_be_in_viewport()
    expect(own.get_by_role("listitem")).to_have_text(why)
    expect(card(page, "Record")).to_be_hidden()
    page.get_by_text("How the draw went").click()
    expect(card(page, "Round by round")).to_contain_text("Nobody withheld.")
    assert fits_the_window(page)

    downloaded(page, "Download all (zip)").save_as(tmp_path / "all.zip")
    page.goto(f"{evaluator.url}/#/verify")
    page.get_by_label("Your invitation").fill(invitation)
    page.locator("input[type=file]").set_input_files(tmp_path / "all.zip")
    headline = card(page, "Verdict").locator("h2")
    expect(headline).to_have_text(report.verdict.headline)
    assert is_green(headline) == (report.verdict.tone == "good")
    page.locator("input[type=file]").set_input_files(with_a_false_amount(tmp_path / "all.zip"))
    expect(page.get_by_role("alert")).to_contain_text("shares.csv")
    expect(headline).to_have_count(0)


def with_a_false_amount(path):
    forged = path.with_name("forged.zip")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(forged, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            false = content.replace(b",0.00,", b",900.00,", 1)
            target.writestr(name, false if name == "shares.csv" else content)
    return forged
