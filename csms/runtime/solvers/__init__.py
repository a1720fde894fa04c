"""The processes that plan and that run SCIP."""
