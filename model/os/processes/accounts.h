/* Charges what the machine counts to the process that is running. */
#pragma once

#include "os/processes/process.h"

typedef struct {
    const Tasks *tasks;
    const Timeline *timeline;
    Process *charged; /* is owed all that has been counted since `meters` were read */
    Account meters;
} Accounts;

/* Charges a process from now on, or nobody for NULL. Only its virtual time advances. */
void accounts_charge_to(Accounts *accounts, Process *process);
/* Ends the running process's reference, which adds its resident size to the average. */
void accounts_close_reference(Accounts *accounts);
/* The process's account, brought up to the present. */
Account accounts_of(const Accounts *accounts, const Process *process);
/* Call for each process, just after the counters have been zeroed. */
void accounts_reset(Accounts *accounts, Process *process);
