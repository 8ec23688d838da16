"""Stop lists hold function words only, in every language."""

import unicodedata
from itertools import product
from string import ascii_lowercase

import pytest

from lsi import Index
from lsi.errors import InputError
from lsi.settings import Settings
from lsi.text.folding import normalize
from lsi.text.languages import has_snowball, with_language
from lsi.text.stop_words import function_words

# For each language, function words and then content words, many of which double as the former.
SAMPLES = {
    "ar": ("في إلى الى", "عمل يوم"),
    "ca": ("amb què", "estat cap seu"),
    "cs": ("že jsou", "stát práce"),
    "da": ("og hvad", "have ved"),
    "de": ("die für daß", "Recht Zeit Weg Sein Würde Waren"),
    "el": ("της και", "μέσα χρόνος"),
    "en": ("the don't it'll we're", "system fire interest"),
    "es": ("de qué", "trabajo empleo estado"),
    "fa": ("از که كه", "کار روی"),
    "fi": ("ja että", "voi aika"),
    "fr": ("le où qu", "été or son avions"),
    "he": ("של הוא", "עם שם"),
    "hi": ("का है", "कर काम"),
    "hu": ("az és", "fog idő"),
    "id": ("yang dan", "bisa waktu"),
    "it": ("il è", "stato lavoro"),
    "nb": ("ikke jeg", "vår ved"),
    "nl": ("het van", "haar weer meer"),
    "nn": ("ikkje eg", "vår ved"),
    "no": ("og på", "vår mot"),
    "pl": ("się że", "praca czas"),
    "pt": ("não uma", "estado trabalho"),
    "ro": ("și şi", "mai timp"),
    "ru": ("мой её ее", "есть том время"),
    "sv": ("och är", "vår vara"),
    "tr": ("ve için", "yüz zaman"),
    "uk": ("і що", "мати час"),
}


def stop_words(code):
    return set(with_language(Settings(language=code)).stop_words)


@pytest.mark.parametrize("code", SAMPLES)
def test_function_words_are_stopped_and_content_words_are_not(code):
    grammar, content = (set(map(normalize, words.split())) for words in SAMPLES[code])
    assert grammar <= stop_words(code)
    assert not content & stop_words(code)


@pytest.mark.parametrize("code", SAMPLES)
def test_a_list_has_each_word_once_in_lower_case_and_composed(code):
    listed = function_words(code)
    assert len(set(listed)) == len(listed)
    assert [word for word in listed if word != unicodedata.normalize("NFC", word.lower())] == []


@pytest.mark.parametrize(
    ("code", "text", "word"),
    [
        ("es", "Contrato de trabajo y empleo", "trabajo"),
        ("es", "Contrato de trabajo y empleo", "empleo"),
        ("de", "Das Recht auf Zeit", "Recht"),
        ("de", "Das Recht auf Zeit", "Zeit"),
        ("is", "Vinna og tími", "vinna"),
    ],
)
def test_a_common_content_word_is_found(code, text, word):
    index = Index(language=code)
    index.add([{"id": "wanted", "text": text}, {"id": "other", "text": "Berlin Madrid"}])
    assert index.search(word)[0].id == "wanted"


@pytest.mark.parametrize("code", ["zh", "ja", "ko", "th", "vi", "sw", "is"])
def test_other_languages_have_no_list(code):
    assert stop_words(code) == set()


def test_every_language_with_a_stemmer_is_accepted():
    codes = list(filter(has_snowball, map("".join, product(ascii_lowercase, repeat=2))))
    assert "de" in codes
    assert [with_language(Settings(language=code)).language for code in codes] == codes


def test_a_code_may_be_in_capitals():
    assert stop_words("DE") == stop_words("de")


@pytest.mark.parametrize("code", ["xx", "german", "d", "de fr"])
def test_what_is_not_a_code_is_refused(code):
    with pytest.raises(InputError, match="two-letter"):
        stop_words(code)
