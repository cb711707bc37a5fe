-- The five strongest trails of payments, as a graph and along their times.
SELECT routes_html(r)
FROM heavy_routes('payments', 4, 5, directed => true, aggregate => 'bottleneck',
                  time_column => 'paid_at', max_gap => '3 days') AS r;
