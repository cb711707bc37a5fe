-- A history of each day's heaviest payment trails. Needs hpp and the tables of sample_data.sql.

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
    amounts  float8[] NOT NULL,
    exact    boolean NOT NULL,
    PRIMARY KEY (day, rank)
);

CREATE FUNCTION transfers_on(day date)
RETURNS TABLE (source integer, target integer, amount numeric) STABLE
BEGIN ATOMIC
    SELECT payer, payee, sum(amount) FROM payments
    WHERE paid_at >= day AND paid_at < day + 1
    GROUP BY payer, payee;
END;

-- Replaces the day's report. It is one transaction, so a failed run changes nothing.
CREATE PROCEDURE store_report(report_day date)
BEGIN ATOMIC
    -- The row's lock makes two runs for one day take turns.
    INSERT INTO report_runs (day, ran_at) VALUES (report_day, clock_timestamp())
    ON CONFLICT (day) DO UPDATE SET ran_at = excluded.ran_at;

    DELETE FROM report_trails WHERE day = report_day;

    INSERT INTO report_trails
    SELECT report_day, p.rank, p.weight, p.nodes::integer[],
           ARRAY(SELECT a.name FROM path_steps(p) AS s
                 JOIN accounts AS a ON a.id = s.node::integer ORDER BY s.step),
           p.edge_weights, p.exact
    FROM heavy_paths_query(format('SELECT * FROM transfers_on(%L)', report_day), 4, 10,
                           directed => true, time_limit => '10 minutes') AS p;

    UPDATE report_runs SET took = clock_timestamp() - ran_at WHERE day = report_day;
END;

-- The trails of the latest day that the day reported before it did not have.
CREATE VIEW new_trails AS
SELECT * FROM report_trails AS latest
WHERE day = (SELECT max(day) FROM report_runs)
  AND NOT EXISTS (
      SELECT FROM report_trails AS previous
      WHERE previous.day = (SELECT max(day) FROM report_runs WHERE day < latest.day)
        AND previous.accounts = latest.accounts
  );
