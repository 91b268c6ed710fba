"""`make paper`: the tables and figures of Xu and Zhou (2017), ours beside theirs."""
