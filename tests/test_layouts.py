"""Tables as other tools write them: the columns taken, the warnings, and hints that work."""

import re

import psycopg
import pytest
from psycopg import sql
from support.errors import refused
from support.paths import call, heavy_paths, routes, stats, weights

ROLES = ("source", "target", "weight")
# A column is an integer unless its name is followed by one of these.
TYPES = {"t": "text", "f": "float8", "n": "numeric", "b": "boolean", "i": "interval", "d": "date"}

# The columns, and then the source, the target and the weight.
SOUND = [
    ("to_account/t, from_account/t, amount", "from_account, to_account, amount"),
    ("amount, accountTo, accountFrom", "accountFrom, accountTo, amount"),
    ("receiver, sender, total", "sender, receiver, total"),
    ("payee_id, payer_id, paid", "payer_id, payee_id, paid"),
    ("dest/t, origin/t, seats", "origin, dest, seats"),
    ("end_station, start_station, trips", "start_station, end_station, trips"),
    ("protein2/t, protein1/t, combined_score", "protein1, protein2, combined_score"),
    ("followee, follower, n", "follower, followee, n"),
    ("next_song/t, song/t, chance/f", "song, next_song, chance"),
    ("to_account, customer, amount", "customer, to_account, amount"),
    ("recipient/t, from_user/t, w", "from_user, recipient, w"),
    ("total, payer, payee", "payer, payee, total"),
    ("n, word/t, other/t", "word, other, n"),
    ("count, x, y", "x, y, count"),
    # Nothing in these names speaks against their order.
    ("child, parent, share/f", "child, parent, share"),
    ("end_user, product, rating", "end_user, product, rating"),
    ("page/t, traffic_source/t, visits", "page, traffic_source, visits"),
    ("c0, c1, c2", "c0, c1, c2"),
    ("V1, V2, V3", "V1, V2, V3"),
    ("id, parent_id, weight", "id, parent_id, weight"),
    ("user_id, movie_id, jaccard_index/f", "user_id, movie_id, jaccard_index"),
    ("cost_center, department, spend", "cost_center, department, spend"),
    ("source, target, travel_time", "source, target, travel_time"),
    ("source/d, target/d, weight", "source, target, weight"),
    ("row, col, value", "row, col, value"),
    ("creditor, debtor, amount", "creditor, debtor, amount"),
    ("source, target, time_ms", "source, target, time_ms"),
    # An id is a node only if no other stands beside its relative.
    ("id, user_id, friend_id, weight", "user_id, friend_id, weight"),
    ("id, from_id, user_id, weight", "from_id, user_id, weight"),
    ("id, parent_id, owner_id, weight", "id, parent_id, weight"),
    # Plain names outrank the others.
    ("source, target, payer, payee, value, length/f", "source, target, value"),
    ("source, target, distance, weight", "source, target, weight"),
    ("start/d, end/d, origin/t, destination/t, cost", "origin, destination, cost"),
    # pgRouting, OSMnx, Gephi, Neo4j, pandas, STRING, SNAP
    ("id, source, target, cost/f, x1/f, y1/f, x2/f, y2/f", "source, target, cost"),
    ("u, v, key, osmid, highway/t, oneway/b, lanes, length/f", "u, v, length"),
    ("Source, Target, Type/t, Id, Label/t, Weight/f", "Source, Target, Weight"),
    (":START_ID, since, :END_ID, :TYPE/t, weight:float/f", ":START_ID, :END_ID, weight:float"),
    (":END_ID(Film), :START_ID(Fan), :TYPE/t, rating", ":START_ID(Fan), :END_ID(Film), rating"),
    ("Unnamed: 0, index, src_ip/t, dst_ip/t, duration/f", "src_ip, dst_ip, duration"),
    (
        "protein1/t, protein2/t, fusion, textmining, combined_score",
        "protein1, protein2, combined_score",
    ),
    (
        "stringId_A/t, stringId_B/t, preferredName_A/t, preferredName_B/t, ncbiTaxonId, score/f",
        "stringId_A, stringId_B, score",
    ),
    ("ToNodeId, FromNodeId, Sign", "FromNodeId, ToNodeId, Sign"),
    ("tonodeid, fromnodeid, time, rating", "fromnodeid, tonodeid, rating"),
    # Ethereum, PaySim, flights, bike trips, taxis, transit
    (
        "hash/t, nonce, from_address/t, to_address/t, value/n, gas",
        "from_address, to_address, value",
    ),
    (
        "step, type/t, amount/n, nameOrig/t, newbalanceOrig/n, nameDest/t, newbalanceDest/n",
        "nameOrig, nameDest, amount",
    ),
    ("creditor_iban/t, debtor_iban/t, amount", "debtor_iban, creditor_iban, amount"),
    ("credit_account, debit_account, amount", "debit_account, credit_account, amount"),
    ("output_address/t, input_address/t, value", "input_address, output_address, value"),
    ("day/d, from_currency/t, to_currency/t, value/f", "from_currency, to_currency, value"),
    ("step, amount/n, namedest/t, nameorig/t", "nameorig, namedest, amount"),
    (
        "dep_time, arr_time, origin_airport_id, origin/t, dest_airport_id, dest/t, distance",
        "origin, dest, distance",
    ),
    (
        "duration, started_at/t, ended_at/t, start_station_name/t, start_station_id/f, "
        "end_station_name/t, end_station_id/f, start_lat/n, end_lat/n",
        "start_station_id, end_station_id, duration",
    ),
    (
        "VendorID, PULocationID, DOLocationID, trip_distance/f",
        "PULocationID, DOLocationID, trip_distance",
    ),
    (
        "from_stop_id, to_stop_id, transfer_type, length_m, length",
        "from_stop_id, to_stop_id, length",
    ),
    (
        "from_bank, from_account/t, to_bank, to_account/t, amount",
        "from_account, to_account, amount",
    ),
]

# The columns, those taken, and what the hint offers first.
DOUBTFUL = [
    ("id, follower, followee", "id, follower, followee", "follower AS source, followee AS target"),
    ("index, source, target", "source, target, index", "source, target, 1 AS weight"),
    ("Unnamed: 0, to_user, from_user", "from_user, to_user, Unnamed: 0", "1 AS weight"),
    ("txid, payer, payee", "payer, payee, txid", "1 AS weight"),
    ("SRC, DST, UNIXTS", "SRC, DST, UNIXTS", "1 AS weight"),
    ("user_id, item_id, created_at", "user_id, item_id, created_at", "1 AS weight"),
    ("id, user_id, item_id", "id, user_id, item_id", "user_id AS source, item_id AS target"),
    ("id, shop/t, customer/t", "shop, customer, id", "1 AS weight"),
    *(
        (f"source, target, {name}", f"source, target, {name}", "1 AS weight")
        for name in ("timestampMs", "event_time_ms", "created_utc", "edge_idx", "Unnamed: 0.1")
    ),
    ("id, user_id, friend_id", "id, user_id, friend_id", "user_id AS source, friend_id AS target"),
    ("id, dept_id, manager_id, w", "dept_id, manager_id, w", "source_column => 'id'"),
    ("id, payer, payee, total, item_count", "payer, payee, item_count", "weight_column => 'total'"),
    (
        "id, customer/t, merchant/t, address1/t, address2/t, amount",
        "address1, address2, amount",
        "source_column => 'customer', target_column => 'merchant'",
    ),
    (
        "client_id, shop_id, from_currency/t, to_currency/t, amount",
        "from_currency, to_currency, amount",
        "source_column => 'client_id'",
    ),
    ("year, shop, amount", "year, shop, amount", "source_column => 'year'"),
    ("opened/d, closed/d, amount", "opened, closed, amount", "source_column => 'opened'"),
    ("total, shop, customer", "total, shop, customer", "weight_column => 'total'"),
    ("start/d, end/d, payer, payee, amount", "start, end, amount", "source_column => 'payer'"),
    ("start, end, from_bus, to_bus, cost", "start, end, cost", "source_column => 'from_bus'"),
    (
        "from_shop_id, to_shop_id, sender_name/t, receiver_name/t, amount",
        "from_shop_id, to_shop_id, amount",
        "source_column => 'sender_name'",
    ),
]

# The columns, the error, and what the hint offers first.
UNSETTLED = [
    ("id, source, target, name/t, year, lanes, width/f", "42703", "weight_column => 'width'"),
    (
        "u, v, key, length/f, speed_kph/f, travel_time/f, cost_s",
        "42702",
        "weight_column => 'length'",
    ),
    ("id, source, target, created/d", "42703", "1 AS weight"),
    ("FromNodeId, ToNodeId", "42703", '"FromNodeId" AS source, "ToNodeId" AS target, 1 AS weight'),
    ("source/t, target/t, name/t, length/t", "42703", "length::float8"),
    (
        "id, note/t, user_id, movie_id, rating, seen/d",
        "42703",
        "source_column => 'user_id', target_column => 'movie_id'",
    ),
    (
        "id, day/d, shop/t, customer/t, fee/n, total/n",
        "42703",
        "'shop', target_column => 'customer', weight_column => 'total'",
    ),
    (
        "Timestamp/d, From Bank, Account/t, To Bank, Account.1/t, Amount Received/n, "
        "Receiving Currency/t, Amount Paid/n, Is Laundering",
        "42702",
        "'Account', target_column => 'Account.1', weight_column => 'Amount Received'",
    ),
    ("source, target, src, dst, weight", "42702", "source_column => 'source'"),
    ("source, target, weight/t", "42804", "weight::float8"),
    ("source, target, weight/b", "42804", "weight::integer"),
    ("source, target, duration/i", "42804", "extract(epoch FROM duration)"),
    ("source, target, seen/d", "42804", "1 AS weight"),
    ("source, target, label/t", "42804", "1 AS weight"),
    ("source/t, interaction/t, target/t", "42804", "1 AS weight"),
    ("user_id, item_id, valid_from, valid_to, weight", "42703", "source_column => 'user_id'"),
    ("srcaddr/t, dstaddr/t, packets, bytes, start, end", "42703", "source_column => 'srcaddr'"),
    ("source, target, value/d, length/f", "42804", "weight_column => 'length'"),
    ("id, source, target, cost/f, reverse_cost/f", "42702", "UNION ALL"),
]


def one_row(layout):
    """A query for a row of these columns, no two of which are equal."""
    items = []
    for number, column in enumerate(layout.split(", "), 1):
        name, _, letter = column.partition("/")
        value = f"DATE '2020-01-01' + {number}" if letter == "d" else f"{number}"
        value = f"'{number}'" if letter == "i" else f"({value})"
        items.append(
            f"{value}::{TYPES.get(letter, 'integer')} AS {sql.Identifier(name).as_string()}"
        )
    return f"SELECT {', '.join(items)}"


def taken(db):
    report = stats(db)
    return ", ".join(report[f"{role}_column"] for role in ROLES)


def first_offer(hint):
    return re.split(r"(?<=') or |\n(?=[A-Z])", hint)[0]


def follow(db, hint, edges):
    """Runs every call that the hint offers, as printed. Each must give a path and no warning."""
    queries = re.findall(r"(?:heavy_paths_query|true and): (SELECT .*?)(?:\n[A-Z]|$)", hint, re.S)
    calls = [call(1, 1, query=query, directed=True) for query in queries]
    for line in re.findall(r"[Pp]ass (\w+ => .*)\.$", hint, re.M):
        calls += [f"{call(1, 1, **edges)[:-1]}, {arguments})" for arguments in line.split(" or ")]
    assert calls, hint
    for offered in calls:
        db.notices.clear()
        assert len(db.rows(f"SELECT * FROM {offered}")) == 1, offered
        assert "WARNING" not in [notice.severity for notice in db.notices], offered


def as_table_and_query(db, layout):
    db.execute("DROP TABLE IF EXISTS edges")
    db.execute(f"CREATE TABLE edges AS {one_row(layout)}")
    db.notices.clear()
    return [{"table": "edges"}, {"query": f"{one_row(layout)} -- a comment"}]


def test_sound_layouts_are_read_without_a_word(db):
    found = {}
    for layout, _ in SOUND:
        heavy_paths(db, 1, 1, query=one_row(layout), directed=True)
        found[layout] = db.notices.pop() if db.notices else taken(db)
    assert found == dict(SOUND)


def test_the_money_goes_the_way_that_the_names_say(db):
    query = "SELECT 'b' AS to_account, 'a' AS from_account, 5 AS amount"
    assert routes(heavy_paths(db, 1, 1, query=query, directed=True)) == ["a-b"]


def test_one_named_end_finds_its_partner(db):
    query = one_row("id, from_account, to_account, from_bank, to_bank, amount")
    heavy_paths(db, 1, 1, query=query, source_column="to_bank")
    assert (taken(db), db.notices) == ("to_bank, from_bank, amount", [])


def test_a_doubtful_guess_is_a_warning_with_ways_to_settle_it(db):
    for layout, columns, best in DOUBTFUL:
        for edges in as_table_and_query(db, layout):
            db.notices.clear()
            heavy_paths(db, 1, 1, **edges)
            assert (taken(db), [notice.severity for notice in db.notices]) == (columns, ["WARNING"])
            (warning,) = db.notices
            for role, column in zip(ROLES, columns.split(", "), strict=True):
                assert f'"{column}" for the {role}' in warning.message
                assert f"{role}_column => '{column}'" in warning.hint
            assert best in first_offer(warning.hint), layout
            follow(db, warning.hint, edges)


def test_an_error_offers_what_fits_best_first(db):
    for layout, sqlstate, best in UNSETTLED:
        for edges in as_table_and_query(db, layout):
            with refused(db, sqlstate) as caught:
                heavy_paths(db, 1, 1, **edges)
            hint = caught.value.diag.message_hint
            assert best in first_offer(hint), layout
            assert not re.search(r"=> '(id|key|year|name|note|day|seen)'", hint), layout
            follow(db, hint, edges)


@pytest.mark.parametrize("query", ["SELECT 1, 2", "SELECT 1, 2, 3, 4", "SELECT 1, 2, '3'"])
def test_hints_work_for_columns_without_names(db, query):
    with pytest.raises(psycopg.Error) as caught:
        heavy_paths(db, 1, 1, query=query)
    follow(db, caught.value.diag.message_hint, {"query": query})


def test_a_statement_warns_once(db):
    search = "heavy_paths_query('SELECT 0 AS index, 1 AS source, 2 AS target', 1, k)"
    for warnings in (1, 2):
        db.execute(f"SELECT * FROM generate_series(1, 3) AS k, {search}")
        assert len(db.notices) == warnings


def test_a_view_whose_weight_is_dropped_does_not_take_the_id_in_silence(db):
    db.execute(f"""
        CREATE TABLE edges AS {one_row("id, source, target, weight")};
        CREATE VIEW guessed AS SELECT * FROM {call(1, 1)};
        CREATE VIEW named AS SELECT * FROM {call(1, 1, weight_column="weight")};
        ALTER TABLE edges DROP weight
    """)
    db.execute("TABLE guessed")
    assert '"id" for the weight' in db.notices.pop().message
    with refused(db, "42703", says=["weight"]):
        db.execute("TABLE named")


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        ("cost", {"1-2": 1, "2-1": 2, "3-2": 3}),
        ("cost_s", {"1-2": 60, "2-1": 70, "3-2": 90}),
        ("length_m", {"1-2": 500, "2-1": 500, "3-2": 800}),
    ],
)
def test_a_reverse_cost_is_paired_in_the_weights_units(db, weight, expected):
    db.execute("""
        CREATE TABLE edges (source, target, length_m, cost, reverse_cost, cost_s, reverse_cost_s)
        AS VALUES (1, 2, 500, 1, 2, 60, 70), (2, 3, 800, -1, 3, -1, 90)
    """)
    heavy_paths(db, 1, 1, directed=True, weight_column=weight)
    (notice,) = db.notices
    assert "negative cost means that the way is closed" in notice.detail
    paths = heavy_paths(db, 1, 9, query=notice.hint.partition(": ")[2], directed=True)
    assert dict(zip(routes(paths), weights(paths), strict=True)) == expected
    assert db.notices == [notice]


def test_a_reverse_cost_is_what_the_way_back_takes_of_a_budget(db):
    db.execute("""CREATE TABLE ways (source, target, cost, reverse_cost, length_m)
                  AS VALUES (1, 2, 5, 50, 100), (2, 3, -1, 7, 200)""")
    options = "1, 9, directed => true, budget => 10, budget_column => 'cost'"
    with refused(db, "22023", says=["cost -1"]):
        db.execute(f"SELECT * FROM heavy_routes('ways', {options}, weight_column => 'length_m')")
    both_ways = db.notices.pop().hint.partition(": ")[2]
    found = db.rows(f"SELECT nodes, spent FROM heavy_routes_query(%s, {options})", [both_ways])
    assert found == [(["3", "2"], 7), (["1", "2"], 5)]


@pytest.mark.parametrize("columns", ["*", "source, target, capacity, reverse_capacity"])
def test_the_way_back_has_its_own_capacity(db, columns):
    db.execute("""CREATE TABLE ways (source, target, cost, reverse_cost, capacity, reverse_capacity)
                  AS VALUES (1, 2, 1, 1, 30, 40), (2, 3, -1, 1, -1, 50)""")
    heavy_paths(db, 1, 1, query=f"SELECT {columns} FROM ways", weight_column="capacity")
    paths = heavy_paths(db, 1, 9, query=db.notices.pop().hint.partition(": ")[2], directed=True)
    assert dict(zip(routes(paths), weights(paths), strict=True)) == {
        "3-2": 50,
        "2-1": 40,
        "1-2": 30,
    }
