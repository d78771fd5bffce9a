"""Notes on a fleet, and why it or one of its turbines cannot be analysed."""

from windash.wording.formats import likely
from windash.wording.notes import Templates

NOTES: Templates = {
    "same_names": lambda uploaded, **_: (
        "These names occur more than once, and each counts as a turbine: {turbines:list}. If the "
        "files are periods of the same turbines, "
        + ("upload them together." if uploaded else "give {flag[several_files join]}.")
    ),
    "one_turbine": "One turbine has nothing to be ranked against. It takes three to find an odd "
    "one.",
    "not_ranked": "Not ranked: {turbines:list}. A turbine must run on at least {days} days, in "
    "winds that the others saw too.",
    "two_turbines": lambda percent, margin, **_: (
        "{lower} makes {percent:.1f}% less energy than {higher} in the same wind "
        f"({likely(percent - margin, percent + margin, unit='%')}). Two turbines cannot tell "
        "which is off, nor how much healthy ones differ here, so neither is flagged. Add a third, "
        "or compare each with its own past."
    ),
    "small": "With {count} turbines, the majority decides what is normal, and how much healthy "
    "ones differ is poorly known. A flag is a lead, and its absence no proof.",
    "other_type": "These turbines are more than {percent:g}% from the median: {turbines:list}. "
    "Check the units, and that all turbines are of one type. Analyse each type by itself.",
    "ran_alone": "Ran largely on days without neighbours: {turbines:list}. The air may have been "
    "denser or thinner then, so a flag takes a larger difference.",
    "mixed": "Simulated turbines are mixed with measured ones: {turbines:list}.",
    "too_slow": "The samples are too slow for response times, relaxation times and jumps. "
    "Everything else still holds.",
    "other_step": "Logged at another step than most: {turbines:list}. Dynamics depend on the step, "
    "so some or all of theirs are left out. Set one step for all to compare them.",
    "not_pooled": "Left out of the pooled states: {turbines:list}. Their variables, step or epoch "
    "length differ from the others'. Set these for all to include them.",
    "odd_state": "A state like none of the fleet's was found in {turbines:list}. Its epochs stay "
    "out of the pool, and count as reassigned by the pooled boundaries.",
    "no_dynamics": "No Langevin curve: {cause}",
    "no_jumps": "No jumps: {cause}",
    "no_history": "No search for lasting steps: {cause}",
    "no_losses": "No lost energy: {cause}",
    "frozen": "The {signal:lower} signal was stuck at one value for {seconds:span} in all.",
    "impossible": "{share:.0%} of the {signal:lower} readings are impossible, and were left out.",
    "gaps": "{share:.0%} of its record has no power or wind speed, or is filtered out.",
    "ends_early": "Its record ends on {day:day}, {seconds:span} before those of the others. "
    "Whether it has run since is not known.",
    "none_chosen": "Choose the turbines of the fleet first.",
    "only_one": "A fleet needs several turbines. This dataset holds one, and there is no other to "
    "join it. Upload the other turbines on the Data page. If they are in this file, choose the "
    "column that names them.",
    "turbine_named": "A fleet takes every turbine in its files, so do not name one.",
    "other_channels": "A fleet is compared by power on wind speed, not by other channels.",
    "no_scratch": "Cannot write in {folder}: {reason}.",
    "not_data": "Give a path, a list of paths or a pandas DataFrame.",
    "workers_of_cluster": "The number of workers is set by the cluster.",
    "no_worker": "The number of workers must be at least 1.",
    "no_file": "There is no file {path}.",
    "special_file": "{path} is not an ordinary file.",
    "unreadable": "{path} cannot be read: {reason}.",
    "no_files": "There are no data files: CSV or other text, Parquet, .xlsx, .gz or .zip.",
    "died": "The process died each time it analysed this turbine, most likely for lack of memory. "
    "Use fewer workers, a shorter period or a longer step.",
    "no_memory": "There is too little memory for this turbine. Use fewer workers or a longer step.",
    "own_fault": "windash met a fault of its own ({error}). The log has details.",
    "scratch_unseen": "{origin} holds several turbines, which are unpacked in {folder}, and a "
    "worker cannot see that folder. Choose one on the shared disk ({flag[cache]}).",
    "data_unseen": "A worker cannot see the data in {folder}.",
    "files_unseen": "A worker cannot see the same files: {cause}",
    "files_changed": "{origin} changed during the run, or a worker sees another file.",
    "other_version": "A worker of the cluster runs another version of windash. Install the same "
    "one everywhere, and restart the workers.",
    "no_start": "The worker processes could not start. The log has the details.",
    "no_dask": "Running on a cluster needs Dask. Install it with: pip install 'windash[dask]'",
    "unreachable": "The Dask scheduler at {address} cannot be reached. Check that it runs, and "
    "that the address has the form tcp://HOST:PORT.",
    "cluster_failed": "The cluster could not run windash. Its scheduler and workers need the same "
    "versions of Python, windash and Dask as this machine. ({error})",
    "unstaffed": "The Dask scheduler at {address} has had no workers for {seconds} s. Start some "
    "with: dask worker {address}",
    "scheduler_lost": "The Dask scheduler at {address} went away. Start it and try again.",
}
