"""What stands behind the generic cluster profile.

Schedulers report a finished job in different ways, or not at all. So each job writes its own exit
status to a file, and a scheduler is asked only whether it still has the job.
"""
