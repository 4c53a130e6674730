\echo Use "ALTER EXTENSION xmlb UPDATE" to load this file. \quit
