{# The expressions of factors that judgement derives. They are bound as a user's would be. #}

{# Two hex digits that depend on the policy alone, and are the same on every engine. #}
{% macro digest(codes) -%}
substring(md5({{ codes | join(" || ':' || ") }}), 1, 2)
{%- endmacro %}

{# How far a value is above the last point at or below it, and 0 beyond the ends. #}
{% macro past_point(value, points) -%}
case when {{ value }} < {{ points[0] }} then 0
{%- for point in points[1:] %} when {{ value }} < {{ point }} then {{ value }} - {{ points[loop.index0] }}{% endfor %} when {{ value }} is not null then 0 end
{%- endmacro %}
