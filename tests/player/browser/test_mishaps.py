"""What goes wrong on a person's own side gets a clear message, and never a second opening."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

import fairdraw
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.player.browser.person import PASSPHRASE, Computer, Person, keys_with, static_host
from tests.support.network import NetworkRun, until

COPY = """async (name) => {
    const { Database } = await import("party/storage/database.js");
    const record = await (await Database.open()).read(name);
    const sealed = btoa(String.fromCharCode(...new Uint8Array(record.sealed)));
    return [name, { ...record, sealed }];
}"""
RESTORE = """async ([name, copy]) => {
    const { Database } = await import("party/storage/database.js");
    const sealed = Uint8Array.from(atob(copy.sealed), (byte) => byte.charCodeAt(0));
    await (await Database.open()).write(name, { ...copy, sealed });
}"""
WITHOUT_ED25519 = """crypto.subtle.generateKey = async () => {
    throw new DOMException("Algorithm: Unrecognized name", "NotSupportedError");
}"""
AS_SAFARI = "Object.defineProperty(navigator, 'vendor', { value: 'Apple Computer, Inc.' })"


def clear_storage(page):
    tools = page.context.new_cdp_session(page)
    tools.send("Storage.clearDataForOrigin", {"origin": "file://", "storageTypes": "all"})


def test_passphrases_that_are_short_mistyped_wrong_or_forgotten(person):
    person.type("Your party's name", "p1").type("Choose a passphrase", "short")
    person.type("The passphrase again", "short").press("Make my key")
    person.is_told("at least 12 characters")
    person.type("Choose a passphrase", PASSPHRASE).press("Make my key")
    person.is_told("The two passphrases differ")
    line = person.make_key("p1")

    person.page.reload()
    person.unlock(PASSPHRASE.upper()).is_told("That passphrase is wrong")
    person.unlock(PASSPHRASE.replace("é", "e\u0301")).sees("Paste your invitation")
    person.paste("https://example.org/v1/runs/12ab").is_told("There is no invitation in that")
    person.press("Your public line").sees("Send this line to the organiser", line)

    person.page.reload()
    person.unfold("I have forgotten my passphrase").press("Start again").sees("Erase your key?")
    person.page.get_by_label("I understand").check()
    assert person.press("Erase my key").make_key("p1") != line


def test_a_second_tab_waits_for_the_first(person):
    person.make_key("p1")
    second = Person(person.page.context.new_page(), person.folder)
    second.page.goto(person.page.url)
    second.sees("This page is already open in another tab")
    person.page.close()
    second.sees("Welcome back")


def test_storage_that_is_cleared_in_mid_run(stage, person):
    commitment = stage.join()
    clear_storage(person.page)
    stage.close_round(commitment)
    person.sees("This browser could not keep your step", "cleared")
    assert stage.caller.remaining_posts() == []

    person.press("Load the page again").unfold("Made a key before? It is not in this browser")
    person.sees("Make your key", "data was cleared, the key is gone")
    person.make_key("p1")
    person.paste(stage.invitation).sees("Your key is not in this run", "was cleared")


def test_a_journal_that_is_rolled_back_takes_no_further_step(stage, person):
    person.join(stage.invitation).sees("One moment")
    backup = person.page.evaluate(COPY, "vault")
    stage.close_round(stage.welcome().post())
    stage.take_post("You have opened your commitment")
    person.page.evaluate(RESTORE, backup)
    person.page.reload()
    person.sees("Welcome back", "restored from a backup").unlock()
    stage.welcome()
    person.sees("This browser has forgotten one of your steps")
    assert stage.caller.remaining_posts() == []
    person.come_back().sees("This browser has forgotten one of your steps")


def test_an_old_journal_that_is_swapped_in_while_the_page_is_open_is_noticed(stage, person):
    backup = person.page.evaluate(COPY, "vault")
    commitment = stage.join()
    person.page.evaluate(RESTORE, backup)
    stage.close_round(commitment)
    person.sees("This browser could not keep your step", "cleared or changed")
    assert stage.caller.remaining_posts() == []


def test_a_browser_without_ed25519(person):
    person.page.add_init_script(WITHOUT_ED25519)
    person.page.reload()
    person.sees("This browser cannot take part", "Ed25519")


def test_safari_is_warned_that_it_deletes_keys(person):
    warning = "may delete your key after seven days"
    expect(person.sees("Make your key").page.get_by_text(warning)).to_have_count(0)
    person.page.add_init_script(AS_SAFARI)
    person.page.reload()
    person.sees("Make your key", warning).make_key("p1")
    person.sees("Send this line to the organiser", warning, "has not promised to keep your key")


def test_a_refusal_of_local_network_access_is_named(browser, page_file, ledger, trio, tmp_path):
    with static_host(page_file) as url:
        # Chromium takes this loopback port for a public site, and headless it refuses by itself.
        as_public = f"--ip-address-space-overrides={url.split('/')[2]}=public"
        with Computer(browser, tmp_path, url, as_public).visit() as person:
            run = NetworkRun(ledger, trio, keys=keys_with(person.make_key("p1")), asynchronous=True)
            person.paste(str(run.invitation)).is_told("refused this page Local Network Access")
            person.page.context.grant_permissions(["local-network-access"])
            person.press("Show me the terms").sees("Read the terms, then join")


def test_a_page_left_open_mends_a_connection_that_has_died_silently(stage, person):
    person.page.clock.install()
    commitment = stage.join()
    stage.publish(stage.sign(stage.collect() | {0: commitment.entry}))
    stage.answer(stage.invitation, json.dumps({"round": 2}))

    def has_noticed():
        person.page.clock.fast_forward(10_000)
        return person.page.title() != "You have committed · fairdraw"

    until(has_noticed)
    assert stage.welcome().post().round == 2


def test_a_page_left_open_moves_its_date_on_while_nothing_is_due(stage, person):
    person.page.clock.install()
    stage.join()
    stage.answer(stage.invitation, json.dumps({"round": 1}))
    date = person.page.get_by_role("time")
    first = date.get_attribute("datetime")

    def has_moved():
        person.page.clock.fast_forward("06:00:00")
        return date.get_attribute("datetime") > first

    until(has_moved)


def test_a_clock_that_is_ahead_gives_no_late_date(stage, person):
    now = datetime.now(UTC).replace(microsecond=0)
    person.page.clock.set_fixed_time(now + timedelta(days=3))
    stage.answer(stage.invitation, json.dumps({"round": 1, "now": now.isoformat()}))
    stage.join()
    person.sees("You have committed", "This device's clock is ahead")
    date = datetime.fromisoformat(person.page.get_by_role("time").get_attribute("datetime"))
    assert date == now + timedelta(milliseconds=stage.terms.parameters.round_timeout_ms)


def transcript_in(person, sample):
    """Puts a stored sample into the browser, and saves the transcript of its one run."""
    person.sees("Make your key")
    for record in json.loads(Path(__file__).with_name(sample).read_text()):
        person.page.evaluate(RESTORE, record)
    person.page.route("http://**", lambda route: route.abort())
    return person.come_back().sees("Where is the result?").save("Save the transcript")


def test_storage_of_version_1_opens_and_can_be_written_to(person):
    transcript = transcript_in(person, "storage-v1.json")
    assert fairdraw.verify(transcript).guaranteed == "all"
    before = transcript.read_bytes()
    # The route above answers for it.
    person.type("The evaluator's address", "http://127.0.0.1:9").press("Fetch the result")
    person.sees("The evaluator has given no result").come_back()
    assert (
        person.sees("The evaluator has given no result").save("Save the tr").read_bytes() == before
    )


def test_storage_of_version_2_opens(person):
    transcript = transcript_in(person, "storage-v2.json").read_bytes()
    own_outcomes = AtHand(truth=lambda contest: np.arange(800.0))
    report = verify_transcript([transcript], at_hand=own_outcomes).report
    assert [player.left_out for player in report.players] == [None] * 3
