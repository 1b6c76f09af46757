create or replace table copied as select {{ columns | map("name") | join }} from policies
