SELECT require(paths = ARRAY(SELECT p FROM heavy_paths_query('TABLE small_dense', 26, 10) AS p))
FROM long_answer;
