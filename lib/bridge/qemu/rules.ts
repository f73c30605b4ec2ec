import { rule } from "../../engine/diagnostics/findings.ts";

export const rules = {
  panic: rule<{ reason: string }>({
    id: "guest/panic",
    rule: "A kernel does not panic.",
    message: ({ reason }) => `the kernel panicked: ${reason}`,
    fix: "read the console from the first error on; `why` tells what the hardware saw",
  }),
  exception: rule<{ what: string; where: string }>({
    id: "guest/unhandled-exception",
    rule: "A program sets its own vectors before it causes an exception or unmasks interrupts.",
    message: ({ what, where }) => `the guest took ${what} at ${where}, with no vectors of its own`,
    fix: "correct the instruction at that address, " +
      "or point VBAR at a vector table that handles the exception",
  }),
  noCode: rule<{ where: string }>({
    id: "guest/no-code",
    rule: "The CPU fetches its instructions, and its exception vectors, from memory.",
    message: ({ where }) => `the guest cannot fetch an instruction at ${where}`,
    fix: "check the last branch, VBAR and the page tables; " +
      "with --gdb you can step up to the failing fetch",
  }),
};
