"""What runs behind the pages.

`session` is the state that one visitor's views share. Long work is a function of `tasks` or
`sketch`, which a `pool.Job` sends to a process running `worker_process`. `log` filters the server's
log.
"""
