import codecs
import json
import random

import pytest

from scenarios import ScenarioError, load_scenario
from scenarios.reading.text import decode
from tests.authoring.support import tankroute
from tests.scenarios.support import BASE, fault, load, warnings
from tests.town import write_town

TEXT = BASE + "name: São João\n"
# A code page, a word for a station, and towns.
REGIONS = [
    (
        "cp1250",
        "Stacja Paliw",
        "Łódź,Kraków,Gdańsk,Poznań,Białystok,Kielce,Radom,Płock,Elbląg,Nowy Sącz,Opole",
    ),
    ("cp1250", "Čerpací stanice", "Praha,Brno,Plzeň,České Budějovice,Zlín,Havířov,Most,Děčín,Přerov,Třebíč"),
    ("cp1250", "Töltőállomás", "Budapest,Szeged,Pécs,Győr,Nyíregyháza,Érd,Eger,Gödöllő,Vác,Mezőtúr"),
    ("cp1251", "АЗС", "Москва,Тверь,Казань,Самара,Омск,Пермь,Воронеж,Тула,Орёл,Нижний Новгород"),  # noqa: RUF001
    ("cp1251", "Заправка", "Київ,Львів,Харків,Одеса,Дніпро,Запоріжжя,Вінниця,Суми,Рівне,Біла Церква"),
    ("cp1252", "Estação", "São João,Lisboa,Porto,Évora,Setúbal,Bragança,Guimarães,Olhão,Faro,Loulé"),
    ("cp1252", "Gasolinera", "Madrid,Málaga,Córdoba,A Coruña,León,Cádiz,Logroño,Almería,Jaén,Sevilla"),
    ("cp1252", "Tankstelle", "München,Köln,Düsseldorf,Lübeck,Göttingen,Gießen,Berlin,Bremen,Essen,Fürth"),
    ("cp1252", "Relais", "Paris,Orléans,Besançon,Nîmes,Saint-Étienne,Angoulême,Mâcon,Sète,Lyon,Lille"),
    ("gbk", "加油站", "北京,朝阳,海淀,渝北,南岸,江北,沙坪坝,九龙坡,浦东,徐汇,天河,人民路"),
    ("shift_jis", "給油所", "東京,新宿,渋谷,横浜,川崎,大阪,京都,神戸,札幌,さいたま,つくば"),
]


def station_names(word, towns, style, count=20):
    draw = random.Random(style)
    chosen = [draw.choice(towns.split(",")) for _ in range(count)]
    return {
        "full": [f"{word} {town}" for town in chosen],
        "town": chosen,
        "capitals": [f"{word} {town}".upper() for town in chosen],
        "numbered": [f"{word} {number}" for number in range(count)],
    }[style]


def write_table(path, names, encoding, numbers=1):
    header = ",".join(["id,name,node", *(f"demand_p{column}" for column in range(numbers))])
    rows = [f"S{row},{name},A" + f",{100 + row}" * numbers for row, name in enumerate(names)]
    path.write_bytes("\r\n".join([header, *rows]).encode(encoding))
    return path


def names_of(scenario):
    return [station.name for station in scenario.stations.values()]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_and_line_ends_read_alike(tmp_path, encoding, line_end):
    path = tmp_path / "day.yaml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    scenario = load_scenario(path)
    assert (scenario.name, scenario.warnings) == ("São João", ())


@pytest.mark.parametrize(("code_page", "word", "towns"), REGIONS)
def test_twenty_stations_are_read_right_with_no_encoding_stated(tmp_path, code_page, word, towns):
    for encoding in (code_page, "utf-8", "utf-16"):
        for style, numbers in (("full", 1), ("town", 12), ("capitals", 1), ("numbered", 12)):
            names = station_names(word, towns, style)
            table = write_table(tmp_path / "list.csv", names, encoding, numbers)
            assert names_of(load(f"stations={table}")) == names, (encoding, style)


@pytest.mark.parametrize(("code_page", "word", "towns"), REGIONS)
def test_one_letter_is_read_right_in_a_stated_encoding(tmp_path, code_page, word, towns):
    letter = max(word + towns)
    for encoding in (code_page, "utf-8", "utf-16"):
        table = write_table(tmp_path / "list.csv", [letter], encoding)
        scenario = load(f"stations={{file: '{table}', encoding: {encoding}}}")
        assert (names_of(scenario), "read as" in warnings(scenario)) == ([letter], False)


def test_valid_utf8_is_never_taken_for_a_code_page():
    texts = [chr(code) for code in (*range(0xA0, 0x600, 3), *range(0x3040, 0xA000, 97), 0x1F69A)]
    texts += ["MZé", "a+AOk-b ~{é~}", "# coding: cp1251\né", '<?xml version="1.0" encoding="gbk"?>é', ""]
    assert [text for text in texts if decode(text.encode(), "file", None) != text] == []


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_the_first_foreign_word_may_come_late(encoding):
    text = "S1,41.15,-8.61,4000\n" * 20_000 + "Заправка Нижний Новгород"
    assert decode(text.encode(encoding), "file", None) == text


def test_a_detected_code_page_is_shown_with_a_word(tmp_path):
    path = tmp_path / "day.yaml"
    path.write_bytes(TEXT.encode("cp1252"))
    assert "day.yaml:15: read as cp1252, which gives 'São João'" in warnings(load_scenario(path))


@pytest.mark.parametrize(
    ("saved", "stated", "message"),
    [
        ("cp1250", "klingon", "encoding: unknown encoding 'klingon'"),
        ("cp1250", "base64", "encoding: unknown encoding 'base64'"),
        ("cp1250", "utf-8", "list.csv:3: not utf-8 text (byte 0xa3)"),
        ("utf-8-sig", "cp1251", "list.csv:1: not cp1251 text but utf-8"),
        ("utf-16", "cp1251", "list.csv:1: not cp1251 text but utf-16"),
    ],
)
def test_an_unknown_or_wrong_encoding_is_refused(tmp_path, saved, stated, message):
    table = write_table(tmp_path / "list.csv", ["Radom", "Łódź"], saved)
    assert message in fault(f"stations={{file: '{table}', encoding: {stated}}}")


def test_a_code_page_stated_for_utf8_is_obeyed_with_a_warning(tmp_path):
    table = write_table(tmp_path / "list.csv", ["B站"], "gbk")  # These bytes are also valid UTF-8.
    scenario = load(f"stations={{file: '{table}', encoding: gbk}}")
    assert names_of(scenario) == ["B站"]
    assert "list.csv:2: read as gbk, which gives 'B站'; it looks like utf-8" in warnings(scenario)


@pytest.mark.parametrize("feed", ["road\nÅ\n", json.dumps([{"road": "Å"}], ensure_ascii=False)])
def test_edges_and_feeds_may_state_their_encoding(tmp_path, feed):
    edges, log = tmp_path / "edges.csv", tmp_path / "log.txt"
    edges.write_text("from,to,minutes,name\nD,A,1,\nA,B,1,Å\nB,E,1,\n", "cp850")
    log.write_text(feed, "mac-roman")
    roads = f"roads={{file: '{edges}', encoding: cp850}}"
    (closure,) = load(roads, f"closures=[{{file: '{log}', encoding: mac-roman}}]").closures
    assert sorted(closure.edges) == [("A", "B", 0), ("B", "A", 0)]


@pytest.mark.parametrize(
    ("encoding", "count", "options"),
    [*((name, 20, ()) for name in ("utf-8", "utf-16", "cp1251")), ("koi8-r", 1, ("--encoding", "koi8-r"))],
)
def test_new_reads_a_list_in_any_encoding(tmp_path, encoding, count, options):
    names = station_names(*REGIONS[3][1:], "full", count)
    rows = [f"S{row},{name},0.0{10 + row},0.0001" for row, name in enumerate(names)]
    (table := tmp_path / "list.csv").write_text("\n".join(["id,name,lat,lon", *rows]), encoding)
    file, town = tmp_path / "day.yaml", write_town(tmp_path / "town.osm")
    result = tankroute("new", file, "--roads", town, "--stations", table, *options)
    assert (result.exit_code, "read as" in result.output) == (0, encoding == "cp1251")
    assert names_of(load_scenario(file)) == names


def test_a_stray_byte_in_marked_utf8_is_refused_at_its_line(tmp_path):
    path = tmp_path / "day.yaml"
    path.write_bytes(codecs.BOM_UTF8 + BASE.encode() + b"name: Jo\xe3o")
    with pytest.raises(ScenarioError, match=r"day\.yaml:15: not utf-8.*save the file as UTF-8"):
        load_scenario(path)


def test_a_base_has_its_own_encoding(tmp_path):
    (tmp_path / "base.yaml").write_bytes(BASE.replace("S1", "加油站").encode("gbk"))
    (tmp_path / "day.yaml").write_text("extends: base.yaml\nstations: [{id: 加油站, priority: 3}]", "utf-16")
    assert load_scenario(tmp_path / "day.yaml").stations["加油站"].priority == 3


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(ScenarioError, match="cannot read"):
        load_scenario(tmp_path)
