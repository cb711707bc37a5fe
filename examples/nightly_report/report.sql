-- A history of the heaviest payment trails that each day completed: four payments in time order, the
-- last on that day and the first at most two days before. Needs hpp and the tables of sample_data.sql.

CREATE TABLE report_runs (
    day    date PRIMARY KEY,
    ran_at timestamptz NOT NULL,
    took   interval
);

CREATE TABLE report_trails (
    day      date REFERENCES report_runs ON DELETE CASCADE,
    rank     integer,
    total    float8 NOT NULL,
    accounts integer[] NOT NULL,
    names    text[] NOT NULL,  -- as they were on the day of the run
    payments bigint[] NOT NULL,
    amounts  float8[] NOT NULL,
    paid_at  timestamptz[] NOT NULL,
    exact    boolean NOT NULL,
    PRIMARY KEY (day, rank)
);

-- Replaces the day's report. It is one transaction, so a failed run changes nothing.
CREATE PROCEDURE store_report(report_day date)
BEGIN ATOMIC
    -- The row's lock makes two runs for one day take turns.
    INSERT INTO report_runs (day, ran_at) VALUES (report_day, clock_timestamp())
    ON CONFLICT (day) DO UPDATE SET ran_at = excluded.ran_at;

    DELETE FROM report_trails WHERE day = report_day;

    INSERT INTO report_trails
    SELECT report_day, r.rank, r.weight, r.nodes::integer[],
           ARRAY(SELECT a.name FROM route_steps(r) AS s
                 JOIN accounts AS a ON a.id = s.node::integer ORDER BY s.step),
           r.edge_ids::bigint[], r.edge_weights, r.edge_times::timestamptz[], r.exact
    FROM best_routes('payments', 10, $$
             paid_at >= $1::date - 2 AND paid_at < $1::date + 1 AND last.paid_at >= $1::date
         $$, ARRAY[report_day::text], min_l => 4, max_l => 4, time_limit => '10 minutes',
         source_column => 'payer', target_column => 'payee', weight_column => 'amount',
         time_column => 'paid_at', id_column => 'id') AS r;

    UPDATE report_runs SET took = clock_timestamp() - ran_at WHERE day = report_day;
END;

-- The trails of the latest day, but for those over the same accounts as one in the report before.
CREATE VIEW new_trails AS
SELECT * FROM report_trails AS latest
WHERE day = (SELECT max(day) FROM report_runs)
  AND NOT EXISTS (
      SELECT FROM report_trails AS previous
      WHERE previous.day = (SELECT max(day) FROM report_runs WHERE day < latest.day)
        AND previous.accounts = latest.accounts
  );
