-- Generated stand-ins for your own tables: 200 accounts, and their payments of the last three days.

CREATE TABLE accounts (id integer PRIMARY KEY, name text NOT NULL);
INSERT INTO accounts SELECT id, 'Account ' || id FROM generate_series(1, 200) AS id;

CREATE TABLE payments (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    paid_at timestamptz NOT NULL,
    payer   integer NOT NULL REFERENCES accounts,
    payee   integer NOT NULL REFERENCES accounts,
    amount  numeric NOT NULL
);
INSERT INTO payments (paid_at, payer, payee, amount)
SELECT current_date - 3 + n * interval '1 minute',
       1 + abs(hashint8extended(n, 1) % 200),
       1 + abs(hashint8extended(n, 2) % 200),
       round(100000.0 / (1 + abs(hashint8extended(n, 3) % 1000)), 2)
FROM generate_series(0, 3 * 24 * 60 - 1) AS n;
CREATE INDEX ON payments (paid_at);
ANALYZE accounts, payments;
