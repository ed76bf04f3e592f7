"""The sinks that are known by name alone."""

DRIVERS = frozenset(
    f"{module}.connect"
    for module in [
        "MySQLdb",
        "cx_Oracle",
        "duckdb",
        "mariadb",
        "mysql.connector",
        "oracledb",
        "pg8000",
        "psycopg",
        "psycopg2",
        "pymssql",
        "pymysql",
        "pyodbc",
    ]
)
"""These give a DB-API connection to something other than SQLite."""

LOADERS = frozenset(
    [
        "__import__",
        "compile",
        "eval",
        "exec",
        "importlib.import_module",
        "marshal.load",
        "marshal.loads",
        "pickle.load",
        "pickle.loads",
        "runpy.run_module",
        "runpy.run_path",
        "yaml.full_load",
        "yaml.load",
        "yaml.load_all",
        "yaml.unsafe_load",
    ]
)
"""These run an argument, or code that one names."""

OUTSIDE = DRIVERS | LOADERS
"""Their source is not followed."""
