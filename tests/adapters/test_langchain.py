import pytest
from langchain_core.tools import create_retriever_tool
from langchain_tests.integration_tests import RetrieversIntegrationTests

from lsi import Index, InputError
from lsi.langchain import LsiRetriever
from tests.support import ids, sample


def ids_of(documents):
    return [document.metadata["id"] for document in documents]


class TestTheStandardSuite(RetrieversIntegrationTests):
    retriever_constructor = LsiRetriever
    retriever_query_example = "the lens of the eye"

    @property
    def retriever_constructor_params(self):
        index = Index(rank=8)
        index.add(sample())
        return {"index": index}


def test_a_document_is_a_passage_with_its_citation(project):
    index = Index.open(project / ".lsi")
    log = project / "house" / "log.md"
    found = LsiRetriever(index=index, k=2, under=log.parent).invoke("valve")
    assert {document.metadata["citation"] for document in found} == {
        f"{log}:8, in Boiler",
        f"{log}:12, in Roof",
    }
    for document in found:
        assert document.page_content == log.read_text()[slice(*document.metadata["span"])]
        assert document.metadata["source"] == str(log)


def test_collapsing_gives_one_passage_for_a_document_and_its_copies(project):
    retriever = LsiRetriever(index=Index.open(project / ".lsi"), where="file.type=md")
    assert len(retriever.invoke("valve")) == 4
    assert len(retriever.invoke("valve", collapse=True)) == 1


def test_no_metadata_is_lost():
    index = Index(rank=2)
    index.add([{"id": "a", "text": "A fine kettle.", "score": 5, "source": "shop", "year": 2001}])
    [document] = LsiRetriever(index=index).invoke("kettle")
    assert document.metadata == {
        "id": "a",
        "title": "",
        "score": index.search("kettle")[0].score,
        "citation": "a",
        "span": (0, 14),
        "stale": None,
        "document_score": 5,
        "source": "shop",
        "year": 2001,
    }


async def test_options_hold_for_every_call_unless_one_overrides_them(sample_index):
    retriever = LsiRetriever(index=sample_index, mode="lsi", where=["year>=2000"])
    expected = ids(sample_index.search("lens", 4, "lsi", where="year>=2000"))
    assert list(map(ids_of, retriever.batch(["lens", "lens"]))) == [expected, expected]
    older = await retriever.ainvoke("lens", k=1, where="year<2000")
    assert ids_of(older) == ids(sample_index.search("lens", 1, "lsi", where="year<2000")) != []
    assert ids_of(retriever.invoke("lens", verbose=False)) == expected


def test_it_serves_as_an_agents_tool(sample_index):
    tool = create_retriever_tool(LsiRetriever(index=sample_index, k=1), "notes", "Search notes.")
    assert tool.invoke({"query": "cloudy lens"}) == sample_index.get("eye-2").text


def test_mistakes_are_told(sample_index, caplog):
    with pytest.raises(ValueError, match="filter"):
        LsiRetriever(index=sample_index, filter={"topic": "eye"})
    retriever = LsiRetriever(index=sample_index)
    with pytest.raises(InputError, match="filter is no option"):
        retriever.invoke("lens", filter={"topic": "eye"})
    with pytest.raises(InputError, match=r"^k "):
        retriever.invoke("lens", k=0)
    assert retriever.invoke("lens", where="yeer=1999") == []
    assert "no document has the field 'yeer'" in caplog.text
