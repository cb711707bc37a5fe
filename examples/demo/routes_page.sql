-- The five strongest trails of payments, as a graph and along their times.
SELECT routes_html(r)
FROM best_routes('payments', 5, min_l => 4, max_l => 4, aggregate => 'bottleneck',
                 time_column => 'paid_at', max_gap => '3 days') AS r;
