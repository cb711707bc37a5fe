"""What an installed hpp consists of, as text that can be compared."""

MEMBERS = """
    SELECT classid, objid, pg_describe_object(classid, objid, 0) AS name
    FROM pg_depend JOIN pg_extension AS e ON e.oid = refobjid
    WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e' AND extname = 'hpp'
      -- Later servers also list a composite type's array type as a member.
      AND NOT EXISTS (SELECT FROM pg_type WHERE classid = 'pg_type'::regclass AND typarray = objid)
"""

OBJECTS = f"""
    SELECT m.name,
           coalesce(pg_get_function_arguments(p.oid), (
               SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', '
                                 ORDER BY attnum)
               FROM pg_attribute WHERE attrelid = t.typrelid AND NOT attisdropped
           )) AS takes,
           pg_get_function_result(p.oid) AS returns,
           nullif(concat_ws(', ',
               CASE p.provolatile WHEN 'i' THEN 'immutable' WHEN 's' THEN 'stable'
                                  WHEN 'v' THEN 'volatile' END,
               CASE p.proparallel WHEN 's' THEN 'parallel safe' WHEN 'r' THEN 'parallel restricted'
                                  WHEN 'u' THEN 'parallel unsafe' END,
               CASE WHEN p.proisstrict THEN 'strict' END,
               CASE WHEN p.prosecdef THEN 'security definer' END,
               CASE WHEN p.prosupport <> 0 THEN 'support ' || p.prosupport END,
               'rights ' || coalesce(p.proacl, t.typacl)::text
           ), '') AS marked,
           CASE WHEN p.prokind = 'a'
                THEN (SELECT (to_jsonb(a) - 'aggtranstype' || jsonb_build_object(
                          'aggtranstype', aggtranstype::regtype))::text
                      FROM pg_aggregate AS a WHERE aggfnoid = p.oid)
                ELSE pg_get_functiondef(p.oid) END AS definition,
           (SELECT description FROM pg_description
            WHERE (classoid, objoid, objsubid) = (m.classid, m.objid, 0)) AS comment
    FROM ({MEMBERS}) AS m
    LEFT JOIN pg_proc AS p ON m.classid = 'pg_proc'::regclass AND p.oid = m.objid
    LEFT JOIN pg_type AS t ON m.classid = 'pg_type'::regclass AND t.oid = m.objid
    ORDER BY m.name COLLATE "C"
"""


def installed_objects(db):
    """Every object of the extension, with its definition and its comment."""
    objects = db.rows(OBJECTS)
    assert objects, "hpp is not installed"
    return objects


def promised_surface(db):
    """The part that callers rely on."""
    lines = []
    for member in installed_objects(db):
        lines.append(member.name.split("(")[0])
        lines += [f"    {argument}" for argument in (member.takes or "").split(", ") if argument]
        if member.returns:
            lines += [f"  returns {member.returns}", f"  {member.marked}"]
    return "\n".join(lines) + "\n"
