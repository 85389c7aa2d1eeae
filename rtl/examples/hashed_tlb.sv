// A TLB built for a RAM with one read port, and unlike rtl/tlb.sv in every way that the ports allow.
//
// A page may lie in either of two slots, which two hashes choose. An operation reads one slot in
// each cycle, so it takes from two cycles to one for each entry. When both of a page's slots are
// taken, they give way in turns. docs/own-rtl.md describes each port.
//
//   make sim RTL=rtl/examples/hashed_tlb.sv
`default_nettype none

module hashed_tlb #(
    parameter int ENTRIES    = 16,
    parameter int VPN_BITS   = 27,
    parameter int PPN_BITS   = 44,
    parameter int ASID_BITS  = 16,
    parameter int LEVELS     = 1,
    parameter int LEVEL_BITS = 9
) (
    input wire clk_i,
    input wire rst_ni,

    // A lookup, a fill or a fence is held until this is high.
    output logic ready_o,

    input wire [ VPN_BITS-1:0] vpn_i,
    input wire [ASID_BITS-1:0] asid_i,

    input  wire                 lookup_i,
    output logic                hit_o,
    output logic [PPN_BITS-1:0] ppn_o,
    output logic [         6:0] flags_o,
    output logic [         2:0] level_o,

    input wire                fill_i,
    input wire [PPN_BITS-1:0] fill_ppn_i,
    input wire [         6:0] fill_flags_i,
    input wire [         2:0] fill_level_i,

    input wire                 fence_i,
    input wire                 fence_by_page_i,
    input wire                 fence_by_asid_i,
    input wire [ VPN_BITS-1:0] fence_vpn_i,
    input wire [ASID_BITS-1:0] fence_asid_i
);
  localparam int SlotBits = ENTRIES > 1 ? $clog2(ENTRIES) : 1;
  localparam int StepBits = SlotBits > 4 ? SlotBits : 4;
  localparam int EntryBits = VPN_BITS + ASID_BITS + PPN_BITS + 7 + 3;
  localparam int Global = 4;  // its bit among the flags

  logic [EntryBits-1:0] ram[ENTRIES];
  logic [ENTRIES-1:0] valid_q;

  function automatic logic [VPN_BITS-1:0] offset_mask(input logic [2:0] level);
    offset_mask = ~({VPN_BITS{1'b1}} << (level * LEVEL_BITS));
  endfunction

  function automatic logic [SlotBits-1:0] slot_of(input logic [VPN_BITS-1:0] vpn,
                                                  input logic [2:0] level, input logic second);
    logic [VPN_BITS-1:0] page;
    page = vpn >> (level * LEVEL_BITS);
    slot_of = SlotBits'((second ? ~page ^ (page >> SlotBits) : page) % VPN_BITS'(ENTRIES));
  endfunction

  // ---- First stage: read the next slot ----
  //
  // A fence of more than a page sweeps every slot, and a fill tries the two of its own page size.
  // All else tries two for each page size.

  logic [StepBits-1:0] step_q;

  wire asked = lookup_i || fill_i || fence_i;
  wire sweeps = fence_i && !fence_by_page_i;
  wire [VPN_BITS-1:0] vpn = fence_i ? fence_vpn_i : vpn_i;
  wire [2:0] probed_level = fill_i ? fill_level_i : step_q[3:1];
  wire [SlotBits-1:0] slot = sweeps ? SlotBits'(step_q) : slot_of(vpn, probed_level, step_q[0]);
  wire [StepBits-1:0] last_step = StepBits'(sweeps ? ENTRIES - 1 : fill_i ? 1 : 2 * LEVELS - 1);

  logic read_q, last_q;
  logic [SlotBits-1:0] slot_q;
  logic [EntryBits-1:0] entry_q;

  always_ff @(posedge clk_i) begin
    step_q  <= rst_ni && asked && !ready_o ? step_q + 1'b1 : '0;
    read_q  <= rst_ni && asked && !ready_o;
    last_q  <= step_q == last_step;
    slot_q  <= slot;
    entry_q <= ram[slot];
  end

  // ---- Second stage: compare what was read ----

  wire [VPN_BITS-1:0] entry_vpn;
  wire [ASID_BITS-1:0] entry_asid;
  wire [PPN_BITS-1:0] entry_ppn;

  assign {entry_vpn, entry_asid, entry_ppn, flags_o, level_o} = entry_q;

  wire live = read_q && valid_q[slot_q];
  wire same_page = ((entry_vpn ^ vpn) & ~offset_mask(level_o)) == '0;
  wire found = live && same_page && (entry_asid == asid_i || flags_o[Global]);
  wire refills = fill_i && found && level_o == fill_level_i;
  wire fenced = fence_i && live && (!fence_by_page_i || same_page) &&
      (!fence_by_asid_i || (entry_asid == fence_asid_i && !flags_o[Global]));
  wire [VPN_BITS-1:0] passed_through = vpn_i & offset_mask(level_o);

  assign hit_o   = lookup_i && found;
  assign ppn_o   = entry_ppn | PPN_BITS'(passed_through);
  assign ready_o = hit_o || refills || (read_q && last_q);

  // ---- A fill takes the page's own slot, else a free one, else the one whose turn it is ----

  logic turn_q;

  wire [SlotBits-1:0] first_slot = slot_of(vpn_i, fill_level_i, 1'b0);
  wire [SlotBits-1:0] second_slot = slot_of(vpn_i, fill_level_i, 1'b1);
  wire takes_second = valid_q[first_slot] && (!valid_q[second_slot] || turn_q);
  wire [SlotBits-1:0] target = refills ? slot_q : takes_second ? second_slot : first_slot;
  wire writes = fill_i && ready_o;

  always_ff @(posedge clk_i) begin
    if (writes) ram[target] <= {vpn_i, asid_i, fill_ppn_i, fill_flags_i, fill_level_i};
    turn_q <= rst_ni && (turn_q ^ writes);
    if (!rst_ni) valid_q <= ENTRIES'(0);
    else if (writes) valid_q[target] <= 1'b1;
    else if (fenced) valid_q[slot_q] <= 1'b0;
  end
endmodule

`default_nettype wire
