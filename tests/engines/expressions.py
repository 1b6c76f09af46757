"""Awkward rows, and one expression or more for everything that is said to be portable."""

ROWS = r"""
select
    cast(n as integer) as n, cast(i as bigint) as i, cast(x as double) as x,
    cast(m as decimal(12, 3)) as m, cast(f as float) as f, t, b,
    cast(d as date) as d, cast(e as date) as e, cast(s as timestamp) as s
from (values
    (1, 7, 2.5e0, 2.5, 0.7, 'Île-de-France', true, '2020-02-29', '2021-02-28', '2020-02-29 23:30'),
    (2, -7, -2.5e0, -2.5, 1.1, ' ΑΘΗΝΑΣ İß ', false, '2019-12-31', '2020-01-01', '2021-01-31 0:00'),
    (3, 0, 0e0, 0, 0, '', null, '2021-01-31', '2021-02-28', null),
    (4, null, null, null, null, null, true, null, '2024-02-29', '2024-12-31 12:00'),
    (5, 12, 1.005e0, 1.005, 2.5, 'it''s "a\b" 100%_${x}', false, '2024-03-31', '2020-02-29', null),
    (6, 3, 10000000e0, 0.125, 0.3, '1.50', true, '2000-06-15', '2018-06-14', null),
    (7, 1, 0.0005e0, 3.5, 8, '2024-02-30', true, '2000-06-15', '2018-06-15', null),
    (8, 100, 0.49999999999999994e0, 999.995, 0.1, '2024-2-29 10:00:00', false, '1999-01-01',
        '1999-01-01', null),
    (9, 2, 8e0, 8, 1, e'\t1_000\n', false, '2023-03-30', '2023-02-28', null),
    (10, 5, 3.5e0, 0.7, 0.5, '1d', true, '2020-01-30', '2020-02-29', null),
    (11, 4, 1000e0, 1, 3, 'a-b-c', true, '2020-12-01', '2020-01-31', null),
    (12, 6, 123456789.125e0, 1, 3, '-1E3', true, '2020-05-05', null, null),
    (13, 8, -0.3e0, 1, 3, 'Yes', true, '2020-05-05', null, null),
    (14, 9, 2.675e0, 1, 3, '東京 🚗', true, '2020-05-05', null, null),
    (15, 9, 0.125e0, 1, 3, 'NaN', true, '2020-05-05', null, null)
) as awkward (n, i, x, m, f, t, b, d, e, s)
"""

PORTABLE = {
    "arithmetic": """
        i / 2; i / n; n / i; m / 3; x / m; i // 2; n // i; x // 2; m // 2; i % 3; n % i; m % 2
        x % 2; -i - -2; i * m + 0.1; i ** 2; pow(abs(m), 0.5); abs(x); sign(x); sign(i); 1e0 / 3
        floor(x); ceil(x); floor(m); ceil(m); floor(i); trunc(x); trunc(m); floor(i / 2) * 2
        ln(x); ln(i); ln(m); log(x); log10(i); log2(x); log(3, x); sqrt(x); sqrt(i); exp(m / 9)
        exp(-x * x); exp(x); isnan(x); floor(log10(x)); floor(log2(x)); 2 * (i + 1) / (3 - 1) / 2
    """,
    "rounding": """
        round(x); round(x, 2); round(x, -1); round(m); round(m, 2); round(i, -1); round(f, 1)
        round(i / 2); cast(x as integer); cast(m as integer); cast(i / 2 as bigint); x::bigint
        cast(x as decimal(18, 2)); cast(m as decimal(9, 2)); cast(b as integer); cast(b as double)
        cast(b as bigint); cast(i as boolean); cast(x as boolean); cast(f as double); m::float
        try_cast(x * 1e3 as integer); try_cast(m as bigint); try_cast(x as decimal(6, 1))
    """,
    "comparing": """
        f >= 0.7; f = 1.1; f * 10; f / 3; f between 0.3 and 0.7; f in (0.1, 0.3); least(f, 0.7)
        least(x, 1); greatest(i, m, 2); coalesce(x, i, 0); ifnull(t, 'none'); nullif(i, 0)
        i between 1 and 7; i not in (1, 7); i is null; x is not null; b is true; b is not false
        i is distinct from 7; t is not distinct from null; b and i > 0; not b or x < 1
        if(b, 'a', 'b'); case i when 7 then 'seven' else t end; case when x > 1 then m end
        t < 'a'; t >= 'Z'; t between 'A' and 'z'; greatest(t, 'b'); lower(t) < 'j'
    """,
    "text": r"""
        lower(t); upper(t); length(t); trim(t); ltrim(t); rtrim(t, 'c-'); trim(t, ' 1'); md5(t)
        left(t, 2); right(t, 3); substr(t, 2, 3); substring(t, 3); replace(t, '-', '\')
        split_part(t, '-', 2); lpad(t, 5, '0'); rpad(t, 4, 'x'); strpos(t, '-'); t || i; i || n
        concat(t, ':', i, b); concat_ws('/', t, d, m); x || ''; cast(x as varchar); f::varchar
        cast(m as varchar); cast(b as varchar); cast(d as varchar); contains(t, '%')
        starts_with(t, 'Î'); ends_with(t, '0'); t like '%a\b%'; t not like '_.%'; t ilike 'î%'
        t = 'it''s "a\b" 100%_${x}'; regexp_matches(t, '^\d+\.\d'); regexp_matches(t, 'a\\b|^\w+$')
        try_cast(t as double); try_cast(t as integer); try_cast(t as date); try_cast(t as boolean)
        try_cast(t as decimal(6, 1)); cast('1.5' || n as integer); t not ilike 'YES'
    """,
    "dates": """
        e - d; (e - d) / 365.25; d + 1; d - n; 1 + d; d + 1 - e; year(d); month(s); day(d)
        quarter(d); dayofweek(d); dayofyear(s); extract(year from d); extract(dow from d)
        date_part('month', d); year(e) - year(d); year(d) / 4; year(d) // 3; d >= date '2020-05-05'
        date_diff('year', d, e); date_diff('month', d, e); date_diff('day', d, s); d < '2020-02-29'
        date_sub('year', d, e); date_sub('month', d, e); date_sub('day', d, e); s > d
        d + interval 1 year; d - interval '3 months'; d + interval (n) year; s + interval 2 week
        d + interval (-n) day; date_add(d, interval 1 month); d + (interval 1 quarter); s::date
        date_trunc('month', d); date_trunc('year', s); last_day(d); make_date(year(d), 2, n)
        strftime(d, '%Y-%m'); strptime(strftime(d, '%d/%m/%Y'), '%d/%m/%Y'); least(d, e) - d
        cast(d as timestamp); coalesce(e, date '2030-01-01') - d
    """,
}

NOT_PORTABLE = {
    "hash(t)": 'hash("t")',
    "1 + lgamma(x)": 'lgamma("x")',
    "date_part('year', age(e, d))": 'age("e", "d")',
    "s - d": '"s" - "d"',
    "x % 0.1": "%",
    "substr(t, -2)": 'substring("t", -2)',
    "regexp_matches(t, '\\bde\\b')": "regexp_matches",
    "strftime(d, '%B')": "strftime",
    "d + interval 3 hour": "INTERVAL",
    "date_diff('week', d, e)": "date_diff",
}


def portable(topic):
    lines = PORTABLE[topic].strip().splitlines()
    return [expression.strip() for line in lines for expression in line.split(";")]
