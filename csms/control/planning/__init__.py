"""Who should charge when: the planner's problem, its answer, and the times that are promised."""
