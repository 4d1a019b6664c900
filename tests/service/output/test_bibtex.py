import re

import polars as pl

from shearbase.output.bibtex import to_bibtex


def cited(*sources):
    usual = {"source": "Lab", "program": "Lab", "origin": "measured", "citation": None, "doi": None}
    return to_bibtex(pl.DataFrame([usual | source for source in sources]))


def keys(text):
    return re.findall(r"^@misc\{([\w-]+),$", text, re.M | re.A)


def test_a_citation_is_given_once_and_whole(bundled):
    text = to_bibtex(bundled.select().table("sources"))
    assert len(keys(text)) == 2
    assert re.findall(r"^  (\w+) =", text, re.M) == ["note", "note"]
    assert all(citation in text for citation in bundled.table("sources")["citation"])


def test_users_text_stays_text():
    text = cited({"citation": "A & B} 5%\n\\input{x}_1", "doi": "ask {me"})
    assert text.splitlines()[1:] == [
        r"  note = {A \& B\textbraceright{} 5\% \textbackslash{}input\textbraceleft{}x"
        r"\textbraceright{}\_1 DOI: ask \textbraceleft{}me},",
        "}",
    ]


def test_a_doi_loses_its_address():
    assert "  doi = {10.1000/a_b(1)},\n" in cited({"doi": "https://doi.org/10.1000/a_b(1)"})


def test_keys_are_unique_and_the_same_in_any_selection():
    sources = [{"citation": c} for c in ("Yu 2007", "yu 2007", "Yu 2009", "河合")]
    found = keys(cited(*sources))
    assert len({key.lower() for key in found}) == 4
    assert keys(cited(sources[2]))[0] in found


def test_a_simulated_source_says_so():
    assert cited({}, {"origin": "simulated"}).count("note = {SIMULATED DATA") == 1
