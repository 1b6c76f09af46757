-- In the format that a new warehouse has.
attach {{ path }} as book (storage_version 'v1.2.0');
set enable_progress_bar = false;
use book
