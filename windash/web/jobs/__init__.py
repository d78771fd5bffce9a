"""Heavy work, off the web server's threads.

A tab's request becomes a ticket in the `queue`, which all web workers share through diskcache.
One `dispatcher` process starts the queued jobs, each in a process of its own (`runner`), and
writes their progress and outcome to the queue. The `manager` shows the queue to Dash. While
no job runs, the dispatcher works `ahead`.
"""

from windash.web.jobs.manager import create_manager, jobs, register_jobs, start_jobs

__all__ = ["create_manager", "jobs", "register_jobs", "start_jobs"]
