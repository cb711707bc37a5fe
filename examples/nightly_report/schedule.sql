-- Reports on yesterday at 02:15 GMT each night. Run it in the database that cron.database_name names.

CREATE EXTENSION IF NOT EXISTS pg_cron;
SELECT cron.schedule('nightly-trails', '15 2 * * *', 'CALL store_report(current_date - 1)');
