-- The communities around the 100 heaviest paths, as one page with sliders.
SELECT heavy_paths_html('coauthors', 5, 100, 10, labels_sql => 'SELECT id, name FROM authors');
