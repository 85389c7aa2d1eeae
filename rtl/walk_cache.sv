// Remembers the table pointers of one level. It is a shift register with the newest entry first, so
// the least recently used one falls off its end.
`default_nettype none

module walk_cache #(
    parameter int ENTRIES  = 4,
    parameter int TAG_BITS = 78,
    parameter int PPN_BITS = 44
) (
    input wire clk_i,
    input wire rst_ni,

    input  wire  [TAG_BITS-1:0] tag_i,
    output logic                hit_o,
    output logic [PPN_BITS-1:0] table_o,

    input wire                use_i,    // puts the tag first, and after a miss adds table_i
    input wire [PPN_BITS-1:0] table_i,
    input wire                flush_i
);
  localparam int EntryBits = TAG_BITS + PPN_BITS;

  logic [ENTRIES-1:0] valid_q, found, moves;
  logic [ENTRIES*EntryBits-1:0] entries_q;

  // Slot 0 is what comes in at the front, and slot n + 1 is entry n.
  /* verilator lint_off UNUSEDSIGNAL */
  wire [ENTRIES:0] valid_slots = {valid_q, 1'b1};
  wire [(ENTRIES+1)*EntryBits-1:0] slots = {entries_q, tag_i, hit_o ? table_o : table_i};
  /* verilator lint_on UNUSEDSIGNAL */

  assign hit_o = found != '0;

  for (genvar n = 0; n < ENTRIES; n++) begin : g_entry
    assign found[n] = valid_q[n] && entries_q[n*EntryBits+PPN_BITS+:TAG_BITS] == tag_i;
    assign moves[n] = use_i && (!hit_o || found[ENTRIES-1:n] != '0);

    always_ff @(posedge clk_i) begin
      if (moves[n]) entries_q[n*EntryBits+:EntryBits] <= slots[n*EntryBits+:EntryBits];
      if (!rst_ni || flush_i) valid_q[n] <= 1'b0;
      else if (moves[n]) valid_q[n] <= valid_slots[n];
    end
  end

  always_comb begin
    table_o = '0;
    for (int n = 0; n < ENTRIES; n++) begin
      if (found[n]) table_o = entries_q[n*EntryBits+:PPN_BITS];
    end
  end
endmodule

`default_nettype wire
