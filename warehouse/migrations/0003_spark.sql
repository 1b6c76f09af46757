-- One row per table or view that jobs keep in Spark. Spark has no transactions, so a job writes
-- new tables and commits by changing these rows.
create table _spark_objects (
    name varchar not null,
    -- A table's name in Spark, which is new each time that it is written.
    location varchar,
    -- For a copy of one of this warehouse's views: a digest of the rows copied.
    digest varchar,
    -- A view's query over the names above, and its comments as JSON.
    definition varchar,
    comments varchar,
    -- Whether Spark's own view has caught up with this row.
    published boolean not null
);
