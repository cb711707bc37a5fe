#!/bin/sh
# The report for system cron: stores a day's trails, and writes them as CSV and their payments as a page.
# Usage: export.sh DIRECTORY [YYYY-MM-DD]     PGDATABASE and its like choose the database.
set -eu

directory=$1
day=${2:-$(date --date=yesterday +%F)}

# The files get their names only once both are whole.
draft=$(mktemp --directory "$directory/.draft.XXXXXX")
trap 'rm -r "$draft"' EXIT
cd "$draft"

psql --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --set=day="$day" <<'SQL'
CALL store_report(:'day');

SELECT * FROM report_trails WHERE day = :'day' ORDER BY rank
\g (format=csv) report.csv

CREATE TEMPORARY VIEW transfers AS
SELECT payer, payee, amount FROM payments
WHERE id IN (SELECT unnest(payments) FROM report_trails WHERE day = :'day');
SELECT heavy_paths_html('transfers', 4, 100, 10, 'SELECT id, name FROM accounts', directed => true)
\g (format=unaligned tuples_only=on) report.html
SQL

mv report.csv "../trails-$day.csv"
mv report.html "../trails-$day.html"
