"""examples/nightly_report, by hand, under pg_cron and as system cron would run it."""

import csv
from datetime import timedelta

import pytest
from support.backends import in_background, wait_until, wait_until_blocked

from harness import ROOT, client
from harness.cluster import Cluster

EXAMPLE = ROOT / "examples" / "nightly_report"
BAD_PAYMENT = "INSERT INTO payments VALUES (DEFAULT, current_date - 1, 1, 2, 'NaN')"
HISTORY = "SELECT * FROM report_trails ORDER BY day, rank"


def run_scripts(db, *names):
    for name in names:
        db.execute((EXAMPLE / name).read_text())


@pytest.fixture
def report(db):
    run_scripts(db, "sample_data.sql", "report.sql")
    return db


def test_a_days_trails_are_stored_with_names_and_run_time(report):
    report.execute("CALL store_report(current_date - 2)")
    by_joins = report.rows("""
        WITH day AS (SELECT * FROM payments WHERE paid_at::date <= current_date - 2)
        SELECT (a.amount + b.amount + c.amount + d.amount)::float8 AS total,
               ARRAY[a.payer, b.payer, c.payer, d.payer, d.payee] AS accounts,
               ARRAY[a.id, b.id, c.id, d.id] AS payments,
               ARRAY[a.paid_at, b.paid_at, c.paid_at, d.paid_at] AS paid_at
        FROM day AS a
        JOIN day AS b ON b.payer = a.payee AND b.paid_at > a.paid_at
        JOIN day AS c ON c.payer = b.payee AND c.paid_at > b.paid_at
        JOIN day AS d ON d.payer = c.payee AND d.paid_at > c.paid_at
        WHERE d.paid_at::date = current_date - 2
        ORDER BY total DESC LIMIT 100
    """)
    expected = [trail for trail in by_joins if len(set(trail.accounts)) == 5][:10]
    trails = report.rows(HISTORY)
    assert [trail.total for trail in trails] == pytest.approx([row.total for row in expected])
    assert [(trail.names, trail.payments, trail.paid_at) for trail in trails] == [
        ([f"Account {account}" for account in row.accounts], row.payments, row.paid_at)
        for row in expected
    ]
    assert report.value("SELECT took FROM report_runs") > timedelta(0)


def test_a_trail_is_reported_on_the_day_that_completes_it(report):
    report.execute("""
        TRUNCATE payments;
        INSERT INTO payments (paid_at, payer, payee, amount)
            SELECT current_date - age + payer * interval '1 minute', payer, payer + 1, 100
            FROM unnest('{6,5,4,3,3,1}'::integer[]) WITH ORDINALITY AS ages (age, payer)
    """)
    for age in range(1, 7):
        report.execute(f"CALL store_report(current_date - {age})")
    # The other two trails take more than three days.
    trails = report.rows("SELECT current_date - day AS age, accounts FROM report_trails")
    assert trails == [(3, [2, 3, 4, 5, 6])]


def test_two_runs_at_once_store_the_day_once(report, connect):
    other = connect()
    report.execute("BEGIN; CALL store_report(current_date - 1)")
    with in_background(other, "CALL store_report(current_date - 1)") as second:
        wait_until_blocked(report, other.info.backend_pid)
        report.execute("COMMIT")
        second.result()
    assert report.value("SELECT count(*) FROM report_trails") == 10


def test_the_view_shows_what_the_last_run_did_not_have(report):
    report.execute("""
        DELETE FROM payments WHERE paid_at::date <> current_date - 2;
        CALL store_report(current_date - 2);
        UPDATE payments SET paid_at = paid_at + '1 day'
    """)
    assert len(report.rows("TABLE new_trails")) == 10
    report.execute("CALL store_report(current_date - 1)")
    assert report.rows("TABLE new_trails") == []
    report.execute("""
        INSERT INTO accounts SELECT n, 'New ' || n FROM generate_series(901, 905) AS n;
        INSERT INTO payments (paid_at, payer, payee, amount)
            SELECT current_date - 1 + n * interval '1 second', n, n + 1, 1e6
            FROM generate_series(901, 904) AS n;
        CALL store_report(current_date - 1)
    """)
    assert report.rows("SELECT rank, accounts FROM new_trails") == [(1, [901, 902, 903, 904, 905])]


def run_scheduled_job(cluster):
    """Has the scheduler run the job, and returns its last status and message."""
    finished = """SELECT status, return_message FROM cron.job_run_details
                  WHERE status IN ('succeeded', 'failed') ORDER BY runid"""
    # pg_cron 1.4 has no period below a minute, but runs @reboot jobs at once.
    cluster.psql("SELECT cron.alter_job(jobid, schedule => '@reboot') FROM cron.job")
    cluster.psql("TRUNCATE cron.job_run_details")
    cluster.stop()
    cluster.start()
    with client.connect(cluster) as db:
        return wait_until(lambda: db.rows(finished))[-1]


@pytest.mark.parametrize("background_workers", ["off", "on"])
def test_under_pg_cron(installation, require_extension, background_workers):
    require_extension("pg_cron")
    cluster = Cluster(installation, {"shared_preload_libraries": "pg_cron"})
    cluster.settings["cron.use_background_workers"] = background_workers
    cluster.settings["cron.host"] = str(cluster.directory)
    with cluster:
        with client.connect(cluster) as db:
            db.execute("CREATE EXTENSION hpp")
            run_scripts(db, "sample_data.sql", "report.sql", "schedule.sql")
            db.execute("CALL store_report(current_date - 2)")

        assert run_scheduled_job(cluster).status == "succeeded"
        history = cluster.psql(HISTORY)
        assert "(20 rows)" in history

        assert run_scheduled_job(cluster).status == "succeeded"
        assert cluster.psql(HISTORY) == history

        cluster.psql(BAD_PAYMENT)
        status, message = run_scheduled_job(cluster)
        assert (status, "NaN" in message) == ("failed", True)
        assert cluster.psql(HISTORY) == history


def test_under_system_cron(cluster, database, report, tmp_path):
    day = report.value("SELECT (current_date - 1)::text")
    export = [EXAMPLE / "export.sh", tmp_path]

    cluster.run(*export, database=database)
    files = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert sorted(files) == [f"trails-{day}.csv", f"trails-{day}.html"]
    trails = list(csv.DictReader(files[f"trails-{day}.csv"].splitlines()))
    assert [float(trail["total"]) for trail in trails] == [t.total for t in report.rows(HISTORY)]
    assert files[f"trails-{day}.html"].lower().startswith("<!doctype html>")
    assert report.rows(HISTORY)[0].names[0] in files[f"trails-{day}.html"]

    report.execute(BAD_PAYMENT)
    assert cluster.run(*export, day, database=database, check=False).returncode != 0
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == files
