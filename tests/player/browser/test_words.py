"""What the page reads from a person, and how it writes figures and games for one."""

from tests.support.memory import example

RUN = "ab" * 32


def test_invitations_as_people_paste_them(js):
    url = f"https://ledger.example:8443/fair/v1/runs/{RUN}"
    pasted = [url, f" <{url}>.", f"{url}/transcript", f'Run:\nfairdraw play "{url}" and {url}']
    pasted.append(url.replace(RUN, RUN.upper()))
    expected = {"ledger": "https://ledger.example:8443/fair", "run": RUN}
    assert js("p.findInvitation", *pasted) == [expected] * len(pasted)

    refusals = {
        url[:-1]: "no invitation",
        f"{url}0": "no invitation",
        f"{url} {url[:-1]}c": "several runs",
        url.replace("//", "//bank.example@"): "not a web address",
    }
    refuse = "async (text) => { try { p.findInvitation(text) } catch (no) { return no.message } }"
    for cause, message in zip(refusals.values(), js(refuse, *refusals), strict=True):
        assert cause in message


def test_figures_are_exact_or_rounded_up(js):
    expected = {
        'p.money("123456789012345678901.5", { pot: "1.5" })': "123,456,789,012,345,678,901.50",
        'p.money("-0.07", { pot: "1.000", currency: "€" })': "−0.070\xa0€",
        'p.percent("1/1000000")': "0.0001%",
        'p.percent("1/3")': "about 33.334%",
        "p.atMost(0.12301)": "0.124",
        "p.duration(129600000)": "36 hours",
        "p.moment(Date.UTC(2027, 0, 1, 20, 0, 59))": "Saturday, 2 January 2027, 01:30 GMT+5:30",
    }
    assert js(f"() => [{', '.join(expected)}]", None) == [list(expected.values())]


def test_each_kind_of_game_shows_its_own_figures(js):
    expected = {
        "channels.csv": "email and search230",
        "runway.json": "wide-body18",
        "eec-1958.json": "votes reach 12",
        "estate.json": "Claim",
        "coauthors-100.json": "Amount",
        "pair-8.json": "cannot put into words",
    }
    documents = [example(name).document() for name in expected]
    documents += [documents[0] | changes for changes in ({"unit": "1/0"}, {"values": ["1"] * 128})]
    columns = {"numbers": ["age", "y"], "texts": ["zip"], "target": "y"}
    documents.append({"kind": "data", "model": "knn", "metric": "accuracy", **columns})
    words = [*expected.values(), "cannot be read", "the first 64 of 128"]
    words.append("Read as numbersageyRead as textzip")
    found = js(
        '(game) => p.h("div", p.describeGame(game)).textContent.replace(/\\p{Cf}/gu, "")',
        *documents,
    )
    for some, text in zip(words, found, strict=True):
        assert some in text
